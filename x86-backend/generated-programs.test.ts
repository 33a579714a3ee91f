// Generated programs print, compiled, what Node prints. PLURIX_SEED and PLURIX_RUNS choose a longer search.
import fc from "fast-check";
import { expect, test } from "vitest";
import { runCompiled, runOnNode, withSource } from "./testing/native.js";
import { programs } from "./testing/program-generator.js";
import { printingPrograms } from "./testing/value-generator.js";

const seed = Number(process.env.PLURIX_SEED ?? 1);

function agreesWithNode(source: string) {
  withSource(source, (file) => {
    const expected = runOnNode(file);
    expect(expected).toMatchObject({ status: 0, stderr: "" });
    expect(runCompiled(file)).toEqual(expected);
  });
}

test.each([
  { name: "statements and expressions", sources: programs, runs: 30 },
  { name: "printed values", sources: printingPrograms, runs: 12 },
])("$name", ({ sources, runs }) => {
  const numRuns = Number(process.env.PLURIX_RUNS ?? runs);
  fc.assert(fc.property(fc.noBias(sources), agreesWithNode), { seed, numRuns, includeErrorInReport: true });
});
