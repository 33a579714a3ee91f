// Every program under fixtures/programs prints, compiled, what Node prints for the same source.
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { runCompiled, runOnNode } from "./testing/native.js";

const PROGRAMS = fileURLToPath(new URL("fixtures/programs", import.meta.url));

test.each(readdirSync(PROGRAMS))("%s", (name) => {
  const file = name.endsWith(".ts") ? join(PROGRAMS, name) : join(PROGRAMS, name, "main.ts");
  const expected = runOnNode(file);
  // A program that died early by mistake would agree with Node and test nothing.
  expect(expected.status).toBe(name.startsWith("throws-") ? 1 : 0);
  expect(expected.stdout).not.toBe("");
  expect(runCompiled(file)).toEqual(expected);
});
