// A long stage runs in a process of its own, so that stages share the cores and the first failure can end the rest.
// The process reports on its standard output, one marked line of JSON a message.
import { once } from "node:events";
import { createInterface } from "node:readline";
import { describeExit } from "../../boot/launcher/supervisor.js";
import type { Supervisor } from "../../boot/launcher/supervisor.js";
import { EnvironmentError, PlurixError } from "../errors.js";
import type { ExitStatus } from "../errors.js";
import { PACKAGE_ROOT } from "../paths.js";

const MARK = "plurix-stage ";
const KEPT_LINES = 30;
/** A kernel that loops for ever keeps vitest's own time-out from firing. */
const SILENCE_LIMIT_MINUTES = 15;

type StageMessage<Result> =
  | { readonly status: string }
  | { readonly result: Result }
  | { readonly failure: string; readonly exitStatus: ExitStatus };

/** Called in the stage's process. */
export function tellParent<Result>(message: StageMessage<Result>): void {
  process.stdout.write(`\n${MARK}${JSON.stringify(message)}\n`);
}

export interface StageProcess {
  readonly name: string;
  /** Node's arguments. */
  readonly args: string[];
  readonly env: NodeJS.ProcessEnv;
}

/** A stage passes only if it reports a result, reports no failure, and exits with 0. */
export async function runStageProcess<Result>(
  supervisor: Supervisor,
  { name, args, env }: StageProcess,
  onStatus: (status: string) => void,
): Promise<Result> {
  // What the stage leaves in its temporary folder goes with ours.
  const options = { cwd: PACKAGE_ROOT, env: { ...env, TMPDIR: supervisor.scratchDirectory } };
  const child = supervisor.spawn(process.execPath, args, options);
  let lastLines: string[] = [];
  const keep = (line: string): void => {
    if (line !== "") lastLines = [...lastLines, line].slice(-KEPT_LINES);
  };
  createInterface({ input: child.stderr }).on("line", keep);
  const closed = once(child, "close");
  let result: Result | undefined;
  const watchdog = setTimeout(() => {
    keep(`plurix ended it after ${SILENCE_LIMIT_MINUTES} minutes without progress`);
    child.kill("SIGKILL");
  }, SILENCE_LIMIT_MINUTES * 60_000);
  child.on("exit", () => clearTimeout(watchdog));
  for await (const line of createInterface({ input: child.stdout })) {
    watchdog.refresh();
    if (!line.startsWith(MARK)) {
      keep(line);
      continue;
    }
    const message = JSON.parse(line.slice(MARK.length)) as StageMessage<Result>;
    if ("failure" in message) throw new PlurixError(message.failure, message.exitStatus);
    if ("status" in message) onStatus(message.status);
    else result = message.result;
  }
  await closed;
  if (result !== undefined && child.exitCode === 0) return result;
  const headline = `${name} gave no verdict: the process ${describeExit(child)}`;
  throw new EnvironmentError([headline, ...lastLines].join("\n  "));
}
