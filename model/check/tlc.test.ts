import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { SpecError } from "../tla/source.js";
import { checkEmbedded } from "./embedded.js";
import type { Model } from "./model.js";
import { fakeJava, modelOf, replayingJava } from "./testing/models.js";
import { ToolError } from "./tlc-jar.js";
import { checkWithTlc } from "./tlc.js";

const LOCK = "CONSTANTS Procs = {a, b} Spares = {s} Nobody = Nobody";
const COUNTER = modelOf("Counter", "CONSTANT Max = 3 INIT Init NEXT Next CHECK_DEADLOCK FALSE");

function run(model: Model, folder = replayingJava(), signal?: AbortSignal) {
  return checkWithTlc(model, { java: join(folder, "java"), jar: "tlc.jar", workers: 1, countsActions: true, signal });
}

test("reads a pass, with its count and its actions", async () => {
  const actions = { Up: true, Leap: false };
  expect(await run(COUNTER)).toEqual({ engine: "tlc", ok: true, distinctStates: 4, actions });
});

test("explains a deadlock in the same words as the embedded engine", async () => {
  const model = modelOf("Counter", "CONSTANT Max = 3 INIT Init NEXT Next");
  expect(await run(model)).toEqual({ ...checkEmbedded(model), engine: "tlc" });
});

test("names a violated invariant, and shows what each step changed", async () => {
  const result = await run(modelOf("Lock", `${LOCK} Enter <- Barge SPECIFICATION Spec INVARIANT Exclusion`));
  expect(result).toMatchObject({ ok: false, violated: "Exclusion" });
  expect(result.explanation).toMatch(/\n5\. Barge\n {5}pc\[b\]: "waiting" -> "inside"$/);
});

test("finds out which temporal property failed", async () => {
  const config = `${LOCK} SPECIFICATION Weak INVARIANT Exclusion PROPERTIES Someone Everyone`;
  const result = await run(modelOf("Lock", config));
  expect(result).toMatchObject({ ok: false, violated: "Everyone" });
  expect(result.explanation).toMatch(/It then returns to state \d, and repeats for ever\.$/);
});

test("reports an evaluation error with its place and the way there", async () => {
  const result = await run(modelOf("Actions", "CONSTANT Step <- Plus1 INIT Init NEXT Undefined"));
  expect(result).toMatchObject({ ok: false, violated: undefined });
  expect(result.explanation).toMatch(/Head to the empty sequence[^]*Actions\.tla:\d+:\d+[^]*\n2\. Undefined/);
});

test("reports an error in an invariant with its cause, which TLC nests in it", async () => {
  const text = `---- MODULE Counter ----
EXTENDS Naturals, TLC
VARIABLE x
Init == x = 0
Next == x' = 1
Asserted == Assert(x < 1, "x is too large")
====`;
  const result = await run(modelOf("Counter", "INIT Init NEXT Next INVARIANT Asserted", text));
  expect(result).toMatchObject({ ok: false, violated: undefined });
  expect(result.explanation).toMatch(/^Evaluating invariant Asserted failed[^@]*"x is too large"\n1\. Initial state/);
});

test.each([
  ["INIT Init NEXT Init", "Init == x = ", /Counter\.tla:4:1: expected an expression/],
  ["INIT Init NEXT Next", "Init == x = 0\nNext == x'' = 0", /TLC rejects this model:[^]*Counter\.tla:4:9/],
])("a module that TLC rejects is a SpecError with a place", async (config, body, message) => {
  const outcome = run(modelOf("Counter", config, `---- MODULE Counter ----\nVARIABLE x\n${body}\n====`));
  await expect(outcome).rejects.toThrow(message);
  await expect(outcome).rejects.toBeInstanceOf(SpecError);
});

test.each([
  ["INIT Init NEXT Next CHECK_DEADLOCK FALSE", /Counter\.tla:4:10: .* gives the constant Max no value/],
  ["CONSTANT Max = 3 INIT Init NEXT Next INVARIANT Typo", /Counter\.cfg:1:48: Typo is not defined/],
])("the model %s, which TLC rejects, is a SpecError with a place", async (config, message) => {
  await expect(run(modelOf("Counter", config))).rejects.toThrow(message);
});

test.each([
  ["prints nothing", ""],
  ["finds no TLC in the jar", 'console.error("Could not find or load main class"); process.exit(1)'],
  ["dies after TLC's verdict", 'console.log("@!@!@STARTMSG 2193:0 @!@!@\\n@!@!@ENDMSG 2193 @!@!@"); process.exit(9)'],
])("a Java that %s gives no verdict", async (_, script) => {
  await expect(run(COUNTER, fakeJava(script))).rejects.toBeInstanceOf(ToolError);
});

test("a check that is stopped leaves neither TLC nor its folder behind", async () => {
  const folder = fakeJava(`
    const fs = require("fs");
    fs.writeFileSync(__dirname + "/partial", JSON.stringify([process.pid, process.cwd()]));
    fs.renameSync(__dirname + "/partial", __dirname + "/started");
    setTimeout(() => {}, 600000);
  `);
  const stopper = new AbortController();
  const outcome = run(COUNTER, folder, stopper.signal);
  const patience = { timeout: 300_000 };
  const [pid, scratch] = await vi.waitFor(() => JSON.parse(readFileSync(join(folder, "started"), "utf8")), patience);
  stopper.abort();
  await expect(outcome).rejects.toThrow();
  expect(existsSync(scratch)).toBe(false);
  await vi.waitFor(() => expect(() => process.kill(pid, 0)).toThrow(), patience);
});
