// What every station of a cluster must agree on before it starts.
import type { int } from "../int.js";

export class ClusterConfig {
  constructor(
    /** Frames of other clusters are ignored. */
    readonly clusterId: int,
    /** The nodes are stations 1 to `nodeCount`, and the PageServer is station 0. */
    readonly nodeCount: int,
    readonly pageCount: int,
    /** Whether each station logs its actions through `Station.trace`. */
    readonly tracing: boolean,
  ) {}
}
