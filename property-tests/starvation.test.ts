// Promise 5: a long transaction that ends commits, however many short ones collide with it, and one
// that never ends does not stop the others.
import fc from "fast-check";
import { expect } from "vitest";
import { checkHistory } from "../model/history/check.js";
import { Cluster } from "../model/simulator/cluster.js";
import type { Transaction } from "../model/simulator/task.js";
import { audit, finishTasks, startTasks } from "../model/simulator/workload.js";
import { FIRST_LEASE_US } from "../ref-kernel/limits.js";
import { faults } from "./support/faults.js";
import { holds } from "./support/property.js";

const [HOT, RESULT] = [0, 1];
const layout = { pageCount: 2, cellsPerPage: 1, dense: false };
const SHORT: Transaction = { steps: [{ read: HOT }, { write: HOT }] };

const clusters = fc
  .integer({ min: 3, max: 5 })
  .chain((nodeCount) => fc.record({ nodeCount: fc.constant(nodeCount), faults: faults(nodeCount), seed: fc.nat() }));

function* shortOnesUntil(enough: () => boolean) {
  while (!enough()) yield SHORT;
}

/** Starts the long transactions on the first nodes once the rest, which never pause, are committing. */
function race(cluster: Cluster, long: Transaction[], enough: () => boolean) {
  const workload = cluster.processors.map((_, index) => (index < long.length ? [] : shortOnesUntil(enough)));
  const shortTasks = startTasks(cluster, workload).slice(long.length);
  cluster.expect("a short transaction has committed", () => shortTasks.some(({ commits }) => commits > 0));
  return { shortTasks, longTasks: startTasks(cluster, long.map((transaction) => [transaction])) };
}

const longTransaction = fc
  .record({ computeUs: fc.integer({ min: 2_000, max: 100_000 }), writes: fc.boolean() })
  .map(({ computeUs, writes }) => ({
    steps: [{ read: HOT }, { computeUs }, writes ? { write: RESULT } : { read: RESULT }],
  }));

holds(
  "long transactions commit among short ones that never let up",
  fc.property(clusters, fc.array(longTransaction, { minLength: 1, maxLength: 2 }), (options, long) => {
    const cluster = new Cluster({ ...options, layout });
    let ended = false;
    const { longTasks, shortTasks } = race(cluster, long, () => ended);
    finishTasks(cluster, longTasks);
    ended = true;
    finishTasks(cluster, shortTasks);
    expect(longTasks.map(({ commits }) => commits)).toEqual(long.map(() => 1));
    audit(cluster);
    checkHistory(cluster.history());
  }),
  { runs: 15 },
);

holds(
  "an endless transaction does not stop the others",
  fc.property(clusters, (options) => {
    const cluster = new Cluster({ ...options, layout });
    let ended = false;
    const endless = { steps: [{ write: HOT }, { computeUs: Infinity }] };
    const { longTasks: [spinner], shortTasks } = race(cluster, [endless], () => ended);

    // Each round, the spinner keeps the token for longer than in the last, and then everyone else gets on.
    const total = () => shortTasks.reduce((sum, task) => sum + task.commits, 0);
    for (const leases of [1, 2, 4]) {
      let last = { commits: total(), timeUs: cluster.clock.nowUs };
      cluster.expect(`the endless transaction has held the others up for ${leases} leases`, () => {
        if (total() !== last.commits || !spinner.isComputing) last = { commits: total(), timeUs: cluster.clock.nowUs };
        return cluster.clock.nowUs - last.timeUs >= leases * FIRST_LEASE_US * 0.9;
      });
      const commits = shortTasks.map((task) => task.commits);
      cluster.expect("every other task has committed again", () =>
        shortTasks.every((task, index) => task.commits > commits[index]),
      );
    }

    ended = true;
    finishTasks(cluster, shortTasks);
    cluster.settle();
    cluster.expect("the endless transaction is running", () => spinner.isComputing);
    spinner.kill();
    audit(cluster);
    checkHistory(cluster.history());
  }),
  { runs: 10 },
);
