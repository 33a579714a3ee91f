import { fileURLToPath } from "node:url";
import fc from "fast-check";
import { expect, test } from "vitest";
import { SEED, checkProperty } from "./property.js";

const trial = { file: fileURLToPath(import.meta.url), name: "it's small (really)", runs: 100 };

test("a failure is shrunk, and its command replays just that case", async () => {
  const tried: number[] = [];
  const property = fc.property(fc.nat(), (number) => {
    tried.push(number);
    if (number >= 1_000) throw new Error("too large");
  });
  const report = await checkProperty(property, trial).then(() => "", String);
  expect(report).toContain("too large\nCounterexample: [1000]\n");
  expect(report).toContain(`PLURIX_SEED=${SEED} `);
  expect(report).toContain(String.raw`property-tests/support/property.test.ts -t 'it'\''s small \(really\)$'`);

  tried.length = 0;
  const path = /PLURIX_PATH=(\S+)/.exec(report)?.[1];
  await expect(checkProperty(property, { ...trial, path })).rejects.toThrow("too large");
  expect(tried).toEqual([1_000]);
});
