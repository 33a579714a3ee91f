// Connects a cluster's run to this process: its output to our streams, and our signals to its end.
import { constants } from "node:os";
import { EnvironmentError } from "../host/errors.js";
import { describeError } from "../host/files.js";
import type { ReportFiles } from "../host/run.js";
import type { ClusterSettings } from "../host/settings.js";
import { progress } from "./progress.js";

const STOP_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
/** What a shell reports for a filter whose reader has gone. */
const EXIT_BROKEN_PIPE = 128 + constants.signals.SIGPIPE;

export type RunFlags = ClusterSettings & ReportFiles;

function output(stream: number, bytes: Uint8Array): void {
  progress.clear();
  (stream === 1 ? process.stdout : process.stderr).write(bytes);
}

/** The first signal stops the nodes in good order, so that the reports are written. A second one kills us. */
export async function runInForeground(image: Uint8Array, flags: RunFlags): Promise<void> {
  const { runImage } = await import("../host/run.js");
  const controller = new AbortController();
  const stop = (cause: NodeJS.Signals | NodeJS.ErrnoException): void => {
    restoreSignals();
    controller.abort(cause);
  };
  const restoreSignals = (): void => STOP_SIGNALS.forEach((signal) => process.off(signal, stop));
  for (const signal of STOP_SIGNALS) process.on(signal, stop);
  process.stdout.on("error", stop);
  try {
    process.exitCode = await runImage(image, { ...flags, output, signal: controller.signal }, progress);
  } catch (error) {
    if (!controller.signal.aborted) throw error;
  } finally {
    restoreSignals();
  }
  if (controller.signal.aborted) endFor(controller.signal.reason as NodeJS.Signals | NodeJS.ErrnoException);
}

function endFor(cause: NodeJS.Signals | NodeJS.ErrnoException): void {
  progress.clear();
  // Dying of the signal itself tells a calling shell to stop its script too.
  if (typeof cause === "string") process.kill(process.pid, cause);
  else if (cause.code === "EPIPE") process.exitCode = EXIT_BROKEN_PIPE;
  else throw new EnvironmentError(`cannot write the program's output: ${describeError(cause)}`);
}
