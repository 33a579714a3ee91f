// Kernels with a mistake in the part that only runs booted.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { runProgram } from "../host/testing/run-program.js";
import { scratchFolder } from "../host/testing/scratch.js";
import { copyKernel } from "../property-tests/support/traps.js";
import { MACHINE_KINDS } from "./launcher/machines.js";

function kernelWith(file, from, to) {
  const directory = scratchFolder();
  copyKernel(directory, [{ file, from, to }]);
  return directory;
}

test("a fault in the kernel says what and where, and ends the run with status 3", async () => {
  const from = "export function publish(): void {";
  const kernelDirectory = kernelWith("tasks/calls.ts", from, `${from} store64(0x1234, 0);`);
  for (const machine of MACHINE_KINDS) {
    const { status, error } = await runProgram("", { machine, nodes: 1, kernelDirectory });
    expect(status).toBe(3);
    expect(error).toMatch(/node 1 stopped with a panic: page fault writing 0x1234\n {2}at \S+ \(0x/);
    expect(error).toContain("runDispatcher");
  }
});

test("trap 8 for a local: a restart that keeps the attempt's stack is caught", async () => {
  const kernelDirectory = kernelWith("tasks/scheduler.ts", "context.stack.restore();", "");
  const program = readFileSync(new URL("fixtures/restart-locals.ts", import.meta.url), "utf8");
  const { status, stdout } = await runProgram(program, { nodes: 2, kernelDirectory, timeoutSeconds: 30 });
  expect(status === 0 && stdout.endsWith("50260 5\n")).toBe(false);
});
