// What a user chooses about a cluster's run, with the bounds and the defaults.
import { NO_FAULTS } from "../boot/launcher/faults.js";
import type { Faults } from "../boot/launcher/faults.js";

export { MAX_NODES } from "../ref-kernel/limits.js";
export type { Faults };

export const MAX_SEED = 2 ** 32 - 1;
/** Node's timers hold 31 bits of milliseconds. */
export const MAX_TIMEOUT_SECONDS = 2_000_000;

export interface ClusterSettings {
  readonly nodes: number;
  readonly faults: Faults;
  /** Seeds the faults. */
  readonly seed: number;
  /** In seconds, from the start of the nodes. 0 means no limit. */
  readonly timeout: number;
}

export const DEFAULT_SETTINGS: ClusterSettings = { nodes: 3, faults: NO_FAULTS, seed: 1, timeout: 60 };
