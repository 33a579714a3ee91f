// The ten anomalies of the Hermitage isolation tests, as scripted interleavings on three nodes.
// fast-check varies what a script leaves open: who owns the pages, who has copies, whether the news
// of a commit has spread before the next step, and the network's faults.
import fc from "fast-check";
import { describe, expect } from "vitest";
import { checkHistory } from "../model/history/check.js";
import { Cluster } from "../model/simulator/cluster.js";
import { Session } from "../model/simulator/session.js";
import { audit } from "../model/simulator/workload.js";
import { faults } from "./support/faults.js";
import { holds } from "./support/property.js";

const NODES = [1, 2, 3];
/** A table of four slots. X and Y hold rows, and a row is inserted by writing an empty slot. */
const [X, Y, THIRD, FOURTH] = [0, 1, 2, 3];
const TABLE = [X, Y, THIRD, FOURTH];
/** What a read gives in a transaction that has been restarted. */
const RESTARTED = undefined;

interface Stage {
  /** The rows' first values. */
  x: number;
  y: number;
  begin(node: number): Session;
  commit(session: Session): boolean;
  /** The table as that node sees it, once it has heard of every commit. */
  tableAt(node: number): unknown[];
}

/** A query by predicate: it has to look at every slot. */
function countRows(session: Session) {
  const count = TABLE.filter((slot) => session.read(slot) !== 0).length;
  return session.restarted ? RESTARTED : count;
}

const ANOMALIES: Record<string, (stage: Stage) => void> = {
  "G0, write cycles"({ begin, commit, tableAt }) {
    const [first, second] = [begin(1), begin(2)];
    const x = first.write(X);
    second.write(X);
    const y = first.write(Y);
    expect(commit(first)).toBe(true);
    second.write(Y);
    expect(commit(second)).toBe(false);
    expect(tableAt(3)).toEqual([x, y, 0, 0]);
  },

  "G1a, aborted reads"({ x, y, begin, commit, tableAt }) {
    const [first, second] = [begin(1), begin(2)];
    first.write(X);
    expect(second.read(X)).toBe(x);
    first.abort();
    expect([second.read(X), commit(second)]).toEqual([x, true]);
    expect(tableAt(1)).toEqual([x, y, 0, 0]);
  },

  "G1b, intermediate reads"({ x, y, begin, commit, tableAt }) {
    const [first, second] = [begin(1), begin(2)];
    first.write(X);
    expect(second.read(X)).toBe(x);
    const last = first.write(X);
    expect(commit(first)).toBe(true);
    expect([x, RESTARTED]).toContain(second.read(X));
    commit(second);
    expect(tableAt(2)).toEqual([last, y, 0, 0]);
  },

  "G1c, circular information flow"({ x, y, begin, commit }) {
    const [first, second] = [begin(1), begin(2)];
    first.write(X);
    second.write(Y);
    expect([first.read(Y), second.read(X)]).toEqual([y, x]);
    expect([commit(first), commit(second)]).toEqual([true, false]);
  },

  "OTV, an observed transaction vanishes"({ begin, commit, tableAt }) {
    const first = begin(1);
    const [x, y] = [first.write(X), first.write(Y)];
    expect(commit(first)).toBe(true);
    expect(tableAt(1)).toEqual([x, y, 0, 0]);
    const [second, observer] = [begin(2), begin(3)];
    second.write(X);
    expect(observer.read(X)).toBe(x);
    second.write(Y);
    expect(commit(second)).toBe(true);
    expect([y, RESTARTED]).toContain(observer.read(Y));
    expect([x, RESTARTED]).toContain(observer.read(X));
    commit(observer);
  },

  "PMP, predicate-many-preceders"({ begin, commit }) {
    const [first, second] = [begin(1), begin(2)];
    expect(countRows(first)).toBe(2);
    second.write(THIRD);
    expect(commit(second)).toBe(true);
    expect([2, RESTARTED]).toContain(countRows(first));
    commit(first);
  },

  "P4, lost update"({ x, y, begin, commit, tableAt }) {
    const [first, second] = [begin(1), begin(2)];
    expect([first.read(X), second.read(X)]).toEqual([x, x]);
    const updated = first.write(X);
    second.write(X);
    expect([commit(first), commit(second)]).toEqual([true, false]);
    expect(tableAt(2)).toEqual([updated, y, 0, 0]);
  },

  "G-single, read skew"({ x, y, begin, commit }) {
    const [first, second] = [begin(1), begin(2)];
    expect(first.read(X)).toBe(x);
    second.write(X);
    second.write(Y);
    expect(commit(second)).toBe(true);
    expect([y, RESTARTED]).toContain(first.read(Y));
    commit(first);
  },

  "G2-item, write skew"({ x, y, begin, commit, tableAt }) {
    const [first, second] = [begin(1), begin(2)];
    for (const session of [first, second]) expect([session.read(X), session.read(Y)]).toEqual([x, y]);
    const updated = first.write(X);
    second.write(Y);
    expect([commit(first), commit(second)]).toEqual([true, false]);
    expect(tableAt(3)).toEqual([updated, y, 0, 0]);
  },

  "G2, anti-dependency cycles"({ x, y, begin, commit, tableAt }) {
    const [first, second] = [begin(1), begin(2)];
    expect([countRows(first), countRows(second)]).toEqual([2, 2]);
    const inserted = first.write(THIRD);
    second.write(FOURTH);
    expect([commit(first), commit(second)]).toEqual([true, false]);
    expect(tableAt(3)).toEqual([x, y, inserted, 0]);
  },
};

const circumstances = fc.record({
  owner: fc.constantFrom(...NODES),
  cached: fc.subarray(NODES),
  newsSpreads: fc.boolean(),
  faults: faults(NODES.length),
  seed: fc.nat(),
});

function setStage(cluster: Cluster, owner: number, newsSpreads: boolean): Stage {
  const begin = (node: number) => new Session(cluster, node);
  cluster.start();
  const setUp = begin(owner);
  const [x, y] = [setUp.write(X)!, setUp.write(Y)!];
  expect(setUp.commit()).toBe(true);
  cluster.settle();
  return {
    x,
    y,
    begin,
    commit(session) {
      const committed = session.commit();
      if (newsSpreads) cluster.settle();
      return committed;
    },
    tableAt(node) {
      cluster.settle();
      const session = begin(node);
      const table = TABLE.map((slot) => session.read(slot));
      expect(session.commit()).toBe(true);
      return table;
    },
  };
}

describe.each([
  ["on one page", { pageCount: 1, cellsPerPage: 4, dense: false }],
  ["on separate pages", { pageCount: 4, cellsPerPage: 1, dense: false }],
])("objects %s", (where, layout) => {
  for (const [name, script] of Object.entries(ANOMALIES)) {
    holds(
      `no ${name}, ${where}`,
      fc.property(circumstances, ({ owner, cached, newsSpreads, faults, seed }) => {
        const cluster = new Cluster({ nodeCount: NODES.length, layout, faults, seed });
        const stage = setStage(cluster, owner, newsSpreads);
        cached.forEach(stage.tableAt);
        script(stage);
        audit(cluster);
        checkHistory(cluster.history());
      }),
      { runs: 15 },
    );
  }
});
