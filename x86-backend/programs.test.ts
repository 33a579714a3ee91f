// Every program under fixtures/programs prints, compiled, what Node prints for the same source. It does so too on
// kernels that collect at allocations, and that restart every transaction once.
import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { beforeAll, expect, test } from "vitest";
import { compileProgram } from "./compile.js";
import { compileTestKernel, KERNEL_DIRECTORY, runUnit } from "./testing/native.js";
import { runOnNode } from "./testing/on-node.js";
import { STRESS_NAMES, stressKernel } from "./testing/stressed-kernels.js";
import type { Unit } from "./unit.js";

const PROGRAMS = fileURLToPath(new URL("fixtures/programs", import.meta.url));

const kernels = new Map<string, Unit>();

beforeAll(() => {
  kernels.set("real", compileTestKernel());
  const scratch = mkdtempSync(join(tmpdir(), "plurix-stressed-"));
  try {
    for (const stress of STRESS_NAMES) {
      stressKernel(stress, join(scratch, stress));
      kernels.set(stress, compileTestKernel(join(scratch, stress)));
    }
  } finally {
    rmSync(scratch, { recursive: true });
  }
});

function intendedStatus(name: string) {
  if (name.startsWith("exits-")) return 2;
  return name.startsWith("throws-") ? 1 : 0;
}

test.each(readdirSync(PROGRAMS))("%s", (name) => {
  const file = name.endsWith(".ts") ? join(PROGRAMS, name) : join(PROGRAMS, name, "main.ts");
  const expected = runOnNode(file);
  // A program that died early by mistake would agree with Node and test nothing.
  expect(expected.status, expected.stderr).toBe(intendedStatus(name));
  expect(expected.stdout).not.toBe("");
  // A program is linked by name, so one compilation serves every kernel.
  const program = compileProgram(file, compileTestKernel(), KERNEL_DIRECTORY);
  for (const [kind, kernel] of kernels) expect(runUnit(program, kernel), `on the ${kind} kernel`).toEqual(expected);
});
