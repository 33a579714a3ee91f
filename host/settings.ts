// What a user chooses about a cluster's run, with the bounds and the defaults.
import { NO_FAULTS } from "../boot/launcher/faults.js";
import type { Faults } from "../boot/launcher/faults.js";
import type { MachineKind } from "../boot/launcher/machines.js";
import { DEFAULT_MEMORY_MIB } from "../ref-kernel/limits.js";

export { MACHINE_KINDS } from "../boot/launcher/machines.js";
export { MAX_ARGUMENT_UNITS, MAX_MEMORY_MIB, MAX_NODES, MIN_MEMORY_MIB } from "../ref-kernel/limits.js";
export type { Faults, MachineKind };

export const MAX_SEED = 2 ** 32 - 1;
/** Node's timers hold 31 bits of milliseconds. */
export const MAX_TIMEOUT_SECONDS = 2_000_000;

export interface ClusterSettings {
  readonly machine: MachineKind;
  readonly nodes: number;
  /** Of each node, in MiB. */
  readonly memory: number;
  /** The program's, from `process.argv[2]` on. */
  readonly args: readonly string[];
  readonly faults: Faults;
  /** Seeds the faults. */
  readonly seed: number;
  /** In seconds, from the start of the nodes. 0 means no limit. */
  readonly timeout: number;
}

export const DEFAULT_SETTINGS: ClusterSettings = {
  machine: "qemu",
  nodes: 3,
  memory: DEFAULT_MEMORY_MIB,
  args: [],
  faults: NO_FAULTS,
  seed: 1,
  timeout: 60,
};
