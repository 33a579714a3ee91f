// Runs an image on a cluster, and puts what came of it in the user's terms.
import { release } from "node:os";
import { runCluster } from "../boot/launcher/cluster.js";
import type { ClusterOptions, ClusterRun, Ending } from "../boot/launcher/cluster.js";
import type { NodeStats } from "../boot/launcher/guest.js";
import { processMachineProblem } from "../boot/launcher/machines.js";
import { probeQemu } from "../boot/launcher/qemu.js";
import { mergeTraces } from "../model/trace/merge.js";
import { EnvironmentError } from "./errors.js";
import type { ClusterSettings, MachineKind } from "./settings.js";

export type { NodeStats };

export interface LaunchOptions extends ClusterSettings, Pick<ClusterOptions, "output" | "signal" | "tracing"> {}

export interface Outcome {
  /** The program's own, unless there is an `error`. */
  readonly status: number;
  /** Why the program did not get to its end. */
  readonly error?: EnvironmentError;
  readonly stats: NodeStats[];
  /** JSON Lines. Absent if none was asked for, or if a lost node left too little. */
  readonly trace?: string;
}

/** Returns its version. */
export function requireQemu(): string {
  const probe = probeQemu();
  if ("problem" in probe) throw new EnvironmentError(probe.problem);
  return probe.version;
}

/** Returns the versions of what the nodes will run on. */
export function requireMachine(machine: MachineKind): Record<string, string> {
  if (machine === "qemu") return { qemu: requireQemu() };
  const problem = processMachineProblem(process);
  if (problem !== undefined) throw new EnvironmentError(problem);
  return { linux: release() };
}

function explain(ending: Exclude<Ending, { kind: "exit" }>, timeout: number): string {
  if (ending.kind === "lost") return ending.reason;
  if (ending.kind === "aborted") return "the run was interrupted";
  const { absent } = ending;
  const what = absent.length === 0
    ? "the program was still running"
    : `${absent.length === 1 ? "node" : "nodes"} ${absent.join(", ")} had not joined`;
  return `timed out after ${timeout} s: ${what}. Allow more with --timeout SECONDS (0 for no limit)`;
}

function traceOf({ config, traces, ending }: ClusterRun): string | undefined {
  if (!config.tracing) return undefined;
  try {
    return mergeTraces(config, traces);
  } catch (error) {
    if (ending.kind === "exit") throw error;
    return undefined;
  }
}

/** The caller has made sure of the machine. */
export async function launch(image: Uint8Array, options: LaunchOptions): Promise<Outcome> {
  const timeoutMs = Math.ceil(options.timeout * 1000);
  const run = await runCluster(image, { ...options, nodeCount: options.nodes, memoryMib: options.memory, timeoutMs });
  const { ending, stats } = run;
  const trace = traceOf(run);
  if (ending.kind === "exit") return { status: ending.status, stats, trace };
  const error = new EnvironmentError(explain(ending, options.timeout));
  return { status: error.status, error, stats, trace };
}
