// Tests the tests. Each trap is planted in a copy of the kernel, and the generated scenarios that the
// real kernel passes must catch it, for the right reason.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import fc from "fast-check";
import { afterAll, expect, test } from "vitest";
import { checkHistory } from "../model/history/check.js";
import { HistoryError } from "../model/history/history.js";
import { Stall } from "../model/simulator/cluster.js";
import type { Kernel } from "../model/simulator/kernel.js";
import { SEED } from "./support/property.js";
import { play, scenarios, type Scenario } from "./support/scenario.js";
import { KERNEL_MUTATIONS, copyKernel } from "./support/traps.js";

const MODULES = ["protocol/config", "protocol/contention", "protocol/node", "page-server/page-server"];
const SYMPTOMS = { history: HistoryError, progress: Stall };

const scratch = mkdtempSync(join(tmpdir(), "plurix-traps-"));
afterAll(() => rmSync(scratch, { recursive: true }));

async function loadKernel(edits: Parameters<typeof copyKernel>[1]): Promise<Kernel> {
  const directory = mkdtempSync(join(scratch, "kernel-"));
  copyKernel(directory, edits);
  return Object.assign({}, ...(await Promise.all(MODULES.map((name) => import(join(directory, `${name}.ts`))))));
}

function failureOf(scenario: Scenario, kernel: Kernel): unknown {
  try {
    checkHistory(play(scenario, { kernel }).history());
    return undefined;
  } catch (error) {
    return error;
  }
}

const original = await loadKernel([]);

test("the mutations cover traps 1 to 10", () => {
  expect([...new Set(KERNEL_MUTATIONS.map(({ trap }) => trap))]).toEqual([1, 2, 3, 4, 5, 6, 7, 8, 9, 10]);
});

test("an edit whose text is gone fails", async () => {
  await expect(loadKernel([{ file: "limits.ts", from: "no such text", to: "" }])).rejects.toThrow("0 times, not once");
});

const cases = KERNEL_MUTATIONS.map((mutation) => [mutation.trap, mutation.mistake, mutation] as const);

test.each(cases)("trap %i is caught: %s", async (_trap, _mistake, { breaks, edits }) => {
  const mutant = await loadKernel(edits);
  const survives = fc.property(scenarios(40), (each) => !(failureOf(each, mutant) instanceof SYMPTOMS[breaks]));
  const { counterexample } = fc.check(survives, { seed: SEED, numRuns: 2_000, endOnFailure: true });
  expect(counterexample).not.toBeNull();
  expect(failureOf(counterexample![0], original)).toBeUndefined();
});
