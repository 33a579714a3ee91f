// `validate` on the traces of booted kernels that are wrong, and on traces that have been tampered with.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { runProgram } from "../host/testing/run-program.js";
import { scratchFolder } from "../host/testing/scratch.js";
import { parseTrace } from "../model/trace/format.js";
import { plant } from "../property-tests/support/traps.js";
import { expectMessage, expectSuccess, fixture, plurix } from "./testing/command.js";

const LEAPFROG = readFileSync(fixture("leapfrog.ts"), "utf8");

test.each([
  // It springs when a grant overtakes a write set: at about one in twenty of this run's 380 or so hand-overs.
  { trap: 4, faults: { loss: 0.2, reorder: 0.3 }, why: /not allow Commit\([^]*requires applied\[n\] = latest\[n\]/ },
  // It springs at every collision.
  { trap: 7, faults: {}, why: /not allow Invalidate\([^]*requires ~Collides/ },
])("a booted kernel with trap $trap leaves a whole trace, which is rejected", async ({ trap, faults, why }) => {
  const kernelDirectory = join(scratchFolder(), "ref-kernel");
  plant(trap, kernelDirectory);
  const { trace, stats } = await runProgram(LEAPFROG, { nodes: 2, faults, trace: true, kernelDirectory });
  expect(stats).toHaveLength(2);
  // Parsing fails on any event that is missing, repeated or out of turn.
  expect(parseTrace(trace).events.length).toBeGreaterThan(100);
  const cwd = scratchFolder({ "run.jsonl": trace });
  expectMessage(await plurix(["validate", "run.jsonl"], { cwd }), 1, why);
});

test("a good trace fails once an event is dropped or repeated, or its end is cut off", async () => {
  const { trace } = await runProgram('console.log("hello");', { nodes: 1, trace: true });
  const cwd = scratchFolder({ "run.jsonl": trace });
  expectSuccess(await plurix(["validate", "run.jsonl"], { cwd }));
  const lines = trace.trimEnd().split("\n");
  for (const damaged of [lines.toSpliced(2, 1), lines.toSpliced(2, 0, lines[2]), lines.slice(0, -2)]) {
    writeFileSync(join(cwd, "run.jsonl"), `${damaged.join("\n")}\n`);
    expectMessage(await plurix(["validate", "run.jsonl"], { cwd }), 1, /^plurix: run.jsonl: /);
  }
});
