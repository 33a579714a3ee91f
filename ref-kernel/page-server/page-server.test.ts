import { expect, test } from "vitest";
import { BareServer } from "../../model/conformance/stations.js";
import { Cluster } from "../../model/simulator/cluster.js";
import { NO_FAULTS } from "../../model/simulator/network.js";
import { finishTasks, startTasks } from "../../model/simulator/workload.js";
import { MAX_LOGGED_WRITE_SETS, NEVER } from "../limits.js";
import { Message } from "../net/transport.js";
import { ClusterConfig } from "../protocol/config.js";
import { Kind } from "../protocol/messages.js";

const SECOND_US = 1_000_000;

/** Node 2 is cut off for a second. */
function clusterWithOutage(startUs: number) {
  const faults = { ...NO_FAULTS, partitions: [{ stations: [2], startUs, durationUs: SECOND_US }] };
  return new Cluster({ nodeCount: 2, layout: { pageCount: 1, cellsPerPage: 1, dense: false }, seed: 1, faults });
}

test("a node is welcomed at once, and starts only when all have joined", () => {
  const cluster = clusterWithOutage(0);
  const [first, second] = cluster.processors.map(({ port }) => port.software);
  cluster.clock.runFor(SECOND_US / 2);
  expect(cluster.server.software.joinedCount).toBe(1);
  expect([first.joined, first.started, second.joined]).toEqual([true, false, false]);
  cluster.start();
  expect(cluster.server.software.joinedCount).toBe(2);
});

test("commits wait while the log is full, go on when the laggard is back, and then all is silent", () => {
  const cluster = clusterWithOutage(10_000);
  cluster.clock.runFor(10_000);
  const [first, second] = cluster.processors.map(({ port }) => port.software);
  const count = MAX_LOGGED_WRITE_SETS + 50;
  const tasks = startTasks(cluster, [Array(count).fill({ steps: [{ write: 0 }] })]);
  cluster.clock.runFor(SECOND_US - 1);
  expect([first.applied, second.applied]).toEqual([MAX_LOGGED_WRITE_SETS, 0]);

  finishTasks(cluster, tasks);
  cluster.clock.runFor(SECOND_US);
  expect([first.applied, second.applied]).toEqual([count, count]);
  for (const station of [first, second, cluster.server.software]) expect(station.deadlineUs()).toBe(NEVER);
});

function storesCommit(outputBytes: number, words: number[]) {
  const server = new BareServer(new ClusterConfig(0, 1, 4, false), () => {});
  const header = Object.assign(new Message(), { source: 1, kind: Kind.CommitRequest, a: 1, b: outputBytes });
  const letter = { destination: 0, header, body: new Uint8Array(Int32Array.from(words).buffer) };
  const before = server.machine.freeFrameCount();
  const taken = server.open(letter, (message) => server.store.storeCommit(message));
  return { taken, stored: server.store.stored, tookFrames: server.machine.freeFrameCount() < before };
}

const GOOD_CHANGE = [3, (1023 << 16) | 1, 42, 0];

test("a well-formed commit is stored", () => {
  expect(storesCommit(0, GOOD_CHANGE)).toEqual({ taken: true, stored: 1, tookFrames: true });
});

test.each([
  ["a page beyond the heap", 0, [...GOOD_CHANGE, 4, 0]],
  ["a negative page", 0, [...GOOD_CHANGE, -1, 0]],
  ["a run beyond its page", 0, [...GOOD_CHANGE, 2, (1023 << 16) | 2, 1, 1, 0]],
  ["a run beyond the body", 0, [...GOOD_CHANGE, 2, 9, 1, 0]],
  ["no end to its last page", 0, [...GOOD_CHANGE, 2]],
  ["more output than body", 100, GOOD_CHANGE],
  ["negative output", -2, GOOD_CHANGE],
])("a commit with %s changes nothing", (_, outputBytes, words) => {
  expect(storesCommit(outputBytes, words)).toEqual({ taken: false, stored: 0, tookFrames: false });
});
