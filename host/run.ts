// The jobs of `plurix run` and `plurix boot`: get an image, run it, and write the reports that were asked for.
import { isImage } from "../boot/elf.js";
import { compileImage } from "./build.js";
import { launch, requireMachine } from "./cluster.js";
import type { LaunchOptions, NodeStats } from "./cluster.js";
import { UsageError } from "./errors.js";
import { checkOutputs, readInput, writeOutputs } from "./files.js";
import { countOf } from "./progress.js";
import type { Progress } from "./progress.js";
import { describeRecord } from "./verify/record.js";

export interface ReportFiles {
  readonly trace?: string;
  readonly stats?: string;
}

export interface RunOptions extends Omit<LaunchOptions, "tracing">, ReportFiles {}

/** What can be checked before there is an image. */
type Plan = ReportFiles & Pick<LaunchOptions, "machine">;

function formatStats(stats: NodeStats[]): string {
  const nodes = stats.map(({ id, bootUs, commits, aborts, writeFaults, pagesFetched }) => {
    return { id, bootMs: bootUs / 1000, commits, aborts, writeFaults, pagesFetched };
  });
  return `${JSON.stringify({ nodes }, null, 2)}\n`;
}

export function imageOfProgram(programFile: string, plan: Plan, progress: Progress): Promise<Uint8Array> {
  checkOutputs([plan.trace, plan.stats], programFile);
  requireMachine(plan.machine);
  return compileImage(programFile, progress);
}

export function imageOfFile(imageFile: string, plan: Plan, progress: Progress): Uint8Array {
  checkOutputs([plan.trace, plan.stats], imageFile);
  const image = readInput(imageFile);
  if (!isImage(image)) {
    throw new UsageError(`${imageFile} is not a whole plurix image. Make one with "plurix build PROGRAM.ts -o FILE"`);
  }
  requireMachine(plan.machine);
  progress.note(describeRecord(imageFile, image));
  return image;
}

/** Returns the program's exit status. A run that does not get that far throws, after writing what reports it can. */
export async function runImage(image: Uint8Array, options: RunOptions, progress: Progress): Promise<number> {
  progress.status(`running on ${countOf(options.nodes, "node")}`);
  const { status, error, stats, trace } = await launch(image, { ...options, tracing: options.trace !== undefined });
  if (options.stats !== undefined) writeOutputs([[options.stats, formatStats(stats)]]);
  if (options.trace !== undefined) {
    if (trace === undefined) progress.note(`${options.trace} was not written: the nodes left no usable trace`);
    else writeOutputs([[options.trace, trace]]);
  }
  if (error !== undefined) throw error;
  return status;
}
