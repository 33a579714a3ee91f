// Runs fast-check properties so that every run can be repeated. The seed is fixed unless PLURIX_SEED
// sets another, and a failure is shrunk and names the command that replays just that case.
// PLURIX_RUNS multiplies the number of cases, for a longer search.
import { relative } from "node:path";
import { fileURLToPath } from "node:url";
import fc from "fast-check";
import { test } from "vitest";

const DEFAULT_SEED = 2003;
const PACKAGE_ROOT = fileURLToPath(new URL("../..", import.meta.url));

function integerFromEnvironment(name: string, fallback: number): number {
  const text = process.env[name];
  if (text === undefined || text === "") return fallback;
  if (!/^-?\d{1,15}$/.test(text)) throw new Error(`${name} must be an integer, not "${text}"`);
  return Number(text);
}

export const SEED = integerFromEnvironment("PLURIX_SEED", DEFAULT_SEED);
const RUNS_FACTOR = Math.max(1, integerFromEnvironment("PLURIX_RUNS", 1));

function shellQuote(word: string): string {
  return /^[\w./:-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

function replayCommand(file: string, name: string, seed: number, path: string): string {
  const pattern = `${name.replace(/[.*+?^${}()|[\]\\]/g, "\\$&")}$`;
  return (
    `cd ${shellQuote(PACKAGE_ROOT)} && PLURIX_SEED=${seed} PLURIX_PATH=${path} npx vitest run ` +
    `--config property-tests/vitest.config.js --configLoader native ` +
    `${shellQuote(relative(PACKAGE_ROOT, file))} -t ${shellQuote(pattern)}`
  );
}

/** Defines a test that the property, synchronous or not, holds for `runs` generated cases. */
export function holds<T>(name: string, property: fc.IRawProperty<T>, { runs }: { runs: number }): void {
  test(name, async ({ task }) => {
    const path = process.env.PLURIX_PATH;
    const cases = path ? { path, numRuns: 1, endOnFailure: true } : { numRuns: runs * RUNS_FACTOR };
    const result = await fc.check(property, { seed: SEED, ...cases });
    if (!result.failed) return;
    if (result.counterexamplePath === null) throw new Error(fc.defaultReportMessage(result));
    const cause = result.errorInstance;
    const lines = [
      cause instanceof Error ? cause.message : String(cause),
      `Counterexample, shrunk ${result.numShrinks} times: ${fc.stringify(result.counterexample)}`,
      `Replay: ${replayCommand(task.file.filepath, name, result.seed, result.counterexamplePath)}`,
    ];
    throw new Error(lines.join("\n"), { cause });
  });
}
