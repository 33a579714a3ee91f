// Generated programs print, compiled, what Node prints. PLURIX_SEED and PLURIX_RUNS choose a longer search.
import fc from "fast-check";
import { expect, test } from "vitest";
import { runCompiled, withSource } from "./testing/native.js";
import { runOnNode } from "./testing/on-node.js";
import { fileOf, programs } from "./testing/program-generator.js";
import { printingPrograms } from "./testing/value-generator.js";

const SEED = Number(process.env.PLURIX_SEED ?? 1);
const RUNS = Number(process.env.PLURIX_RUNS ?? 1);
const PROGRAMS_IN_A_FILE = 200;
const SHRINKING_MS = 90_000;
const END_OF_PROGRAM = "-- end --";

function runBoth(source: string) {
  return withSource(source, (file) => {
    const expected = runOnNode(file);
    expect(expected).toMatchObject({ status: 0, stderr: "" });
    return { expected, actual: runCompiled(file) };
  });
}

function agreesWithNode(source: string) {
  const { expected, actual } = runBoth(source);
  expect(actual).toEqual(expected);
}

const seeds = Array.from({ length: Math.ceil(RUNS) }, (_, index) => SEED + index);

test.each(seeds)(`${PROGRAMS_IN_A_FILE} programs from seed %i`, (seed) => {
  const arbitrary = fc.noBias(programs);
  const batch = fc.sample(arbitrary, { seed, numRuns: PROGRAMS_IN_A_FILE });
  const { expected, actual } = runBoth(fileOf(batch, END_OF_PROGRAM));
  const printed = actual.stdout.split(END_OF_PROGRAM);
  const culprit = expected.stdout.split(END_OF_PROGRAM).findIndex((output, index) => output !== printed[index]);
  if (culprit >= 0) {
    // The path makes fast-check generate just that program again, and shrink it alone.
    const alone = fc.property(arbitrary, (program) => agreesWithNode(fileOf([program], END_OF_PROGRAM)));
    const limits = { numRuns: 1, interruptAfterTimeLimit: SHRINKING_MS };
    fc.assert(alone, { seed, path: String(culprit), includeErrorInReport: true, ...limits });
  }
  expect(actual).toEqual(expected);
});

test("printed values", () => {
  const property = fc.property(fc.noBias(printingPrograms), agreesWithNode);
  fc.assert(property, { seed: SEED, numRuns: Math.ceil(12 * RUNS), includeErrorInReport: true });
});
