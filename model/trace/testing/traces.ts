// Traces of the real kernel on the simulator.
import { Cluster } from "../../simulator/cluster.js";
import { NO_FAULTS } from "../../simulator/network.js";
import { Random } from "../../simulator/random.js";
import { runWorkload, type Workload } from "../../simulator/workload.js";
import { mergeTraces } from "../merge.js";

export function run(pageCount: number, workload: Workload, faults = NO_FAULTS) {
  const layout = { pageCount, cellsPerPage: 1, dense: false };
  const cluster = new Cluster({ nodeCount: workload.length, layout, seed: 1, faults, tracing: true });
  runWorkload(cluster, workload);
  return cluster;
}

export function traceOf(cluster: Cluster) {
  return mergeTraces(cluster.config, cluster.traces());
}

/** Three nodes that collide on four pages, on a bad network. Every action is taken. */
export function busyCluster(transactionsPerNode = 25) {
  const random = new Random(7);
  const cell = () => random.between(0, 3);
  const task = () =>
    Array.from({ length: transactionsPerNode }, () => ({
      steps: [{ read: cell() }, { write: cell() }, ...(random.chance(0.1) ? [{ computeUs: 25_000 }] : [])],
      aborts: random.chance(0.1),
    }));
  return run(4, [task(), task(), task()], { ...NO_FAULTS, loss: 0.15, duplicate: 0.1, reorder: 0.1 });
}
