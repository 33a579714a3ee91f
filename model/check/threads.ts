// Runs the embedded engine off the main thread, where it can also have a deep stack.
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { Worker } from "node:worker_threads";
import { SpecError } from "../tla/source.js";
import type { Model } from "./model.js";
import type { OnProgress, Result } from "./result.js";
import { ToolError } from "./tlc-jar.js";

const STACK_MIB = 16;
/** The search allocates many short-lived arrays. */
const YOUNG_GENERATION_MIB = 96;

export interface Job {
  readonly model: Model;
  /** With this, the job is to complete its list of actions, and not to check the model. */
  readonly tlcResult?: Result;
}

export type Reply =
  | { readonly distinctStates: number }
  | { readonly result: Result }
  | { readonly malformed: { readonly where: string; readonly reason: string } };

/** A thread cannot load TypeScript, so this is the built file even when we run from the sources. */
function workerFile(): string {
  return join(dirname(createRequire(import.meta.url).resolve("plurix-ts/package.json")), "dist/model/check/worker.js");
}

export function runInThread(job: Job, onProgress: OnProgress, signal: AbortSignal): Promise<Result> {
  const resourceLimits = { stackSizeMb: STACK_MIB, maxYoungGenerationSizeMb: YOUNG_GENERATION_MIB };
  const worker = new Worker(workerFile(), { workerData: job, resourceLimits, execArgv: [] });
  const stop = (): void => void worker.terminate();
  signal.addEventListener("abort", stop);
  return new Promise((resolve, reject) => {
    worker.on("message", (reply: Reply) => {
      if ("result" in reply) resolve(reply.result);
      else if ("malformed" in reply) reject(new SpecError(reply.malformed.where, reply.malformed.reason));
      else onProgress(reply.distinctStates);
    });
    worker.on("error", (error: NodeJS.ErrnoException) => {
      const isFull = error.code === "ERR_WORKER_OUT_OF_MEMORY" || error.name === "RangeError";
      const advice = "lower its bounds, add a CONSTRAINT or use --engine tlc";
      reject(isFull ? new ToolError(`${job.model.name} is too large for the embedded engine: ${advice}`) : error);
    });
    worker.on("exit", () => {
      signal.removeEventListener("abort", stop);
      reject(new ToolError(`the check of ${job.model.name} was stopped`));
    });
  });
}
