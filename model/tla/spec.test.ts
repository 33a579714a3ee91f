import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { loadSpec } from "./spec.js";
import { Stepper } from "./stepper.js";

const moduleText = (name: string, body: string) => `---- MODULE ${name} ----\n${body}\n====`;

function load(body: string, others: Record<string, string> = {}) {
  const entries = Object.entries({ ...others, M: body }).map(([name, text]) => [name, moduleText(name, text)]);
  return loadSpec("M.tla", { overrides: Object.fromEntries(entries) });
}

describe("a malformed module is refused with its place", () => {
  test.each([
    ["A == (1", 'M.tla:3:1: expected ")", but found "===="'],
    ["A == 1 = 2 = 3", "M.tla:2:12: = and = need parentheses"],
    ["A == /\\ 1 =\n    2", "M.tla:3:5: expected an expression to the right of its bullet"],
    ['A == "open', "M.tla:2:6: this string has no end"],
    ["(* (* *) open", "M.tla:2:1: this comment has no closing *)"],
    ["A == TRUE ∧ TRUE", 'M.tla:2:11: unexpected character "∧" (U+2227)'],
    ["A == B\nB == 1", "M.tla:2:6: B is not defined"],
    ["A == A", "M.tla:2:6: A is not defined"],
    ["A == 1 + 1", "M.tla:2:6: + is not defined; add Naturals to EXTENDS"],
    ["A == 1\nA == 2", "M.tla:3:1: A is already defined at M.tla:2:1"],
    ["VARIABLE x\nA == \\E x \\in {} : TRUE", "M.tla:3:9: x is already defined at M.tla:2:10"],
    ["F(a) == a\nA == F(1, 2)", "M.tla:3:6: F takes 1 argument, not 2"],
    ["F(G(_)) == G(1)\nA == F(1)", "M.tla:3:8: expected an operator that takes 1 argument"],
    ["A == @", "M.tla:2:6: @ is not defined"],
    ["RECURSIVE F(_)", "M.tla:2:11: F is RECURSIVE but is never defined"],
    ["EXTENDS Missing", "M.tla:2:9: cannot find module Missing"],
    ["EXTENDS M", "M.tla:2:9: module M depends on itself"],
    ["EXTENDS Lib\nA == Hidden", "M.tla:3:6: Hidden is not defined"],
    ["L == INSTANCE Lib", "M.tla:2:1: this instance of Lib needs WITH N <- ..."],
    ["L == INSTANCE Lib WITH N <- 1, K <- 2", "M.tla:2:32: Lib has no constant or variable named K"],
    ["L == INSTANCE Lib WITH N <- 1\nA == L!Hidden", "M.tla:3:6: L has no definition named Hidden"],
    ["THEOREM Missing", "M.tla:2:9: Missing is not defined"],
  ])("%j", (body, message) => {
    expect(() => load(body, { Lib: "CONSTANT N\nLOCAL Hidden == 1" })).toThrow(message);
  });

  test.each([
    ["", 'M.tla:1:1: expected a line like "---- MODULE Name ----"'],
    ["---- MODULE M ----\nA == 1\n", 'M.tla:3:1: expected "====" to end the module'],
    [moduleText("Other", ""), "M.tla:1:13: module Other must be in a file named Other.tla"],
  ])("%j", (text, message) => {
    expect(() => loadSpec("M.tla", { overrides: { M: text } })).toThrow(message);
  });
});

test.each([
  ["CONSTANT N = ", "<model>:1:14: expected an integer, a string"],
  ["CONSTANT N = 1 N = 2", "<model>:1:16: N is given a value twice"],
  ["CONSTANT N = 1 K = 2", "<model>:1:16: K is not defined in module M"],
  ["CONSTANT N <- F", "<model>:1:10: N and what replaces it must take the same number of arguments"],
  ["CONSTANT N = 1 x = 1", "<model>:1:16: x is a variable"],
  ["INVARIENT F", "<model>:1:1: expected a keyword"],
  ["INIT F INIT F", "<model>:1:8: INIT is given twice"],
  ["", "M.tla:2:10: <model> gives the constant N no value"],
])("the malformed model %j is refused with its place", (model, message) => {
  expect(() => new Stepper(load("CONSTANT N\nVARIABLE x\nF(a) == a"), model)).toThrow(message);
});

test("a module that is extended along two paths has its variables once", () => {
  const spec = load("EXTENDS Left, Right", { Left: "EXTENDS Base", Right: "EXTENDS Base", Base: "VARIABLE x" });
  expect(new Stepper(spec, "").variables).toEqual(["x"]);
});

test("each module sees its own LOCAL definitions, and an instance its own substitutions", () => {
  const spec = load('LOCAL Own == "outer"\nINSTANCE Lib WITH N <- Own, F <- LAMBDA a : {a}', {
    Lib: 'CONSTANTS N, F(_)\nLOCAL Own == "inner"\nBoth == <<Own, F(N)>>',
  });
  expect(new Stepper(spec, "").evaluate({}, "Both")).toEqual(["inner", new Set(["outer"])]);
});

const TEXT = moduleText("M", 'A == /\\ TRUE \\* é\n     /\\ "é" = "é"\nB == <<A, "é">>');
test.each([
  ["a byte-order mark", Buffer.from(`\uFEFF${TEXT}`)],
  ["CRLF", Buffer.from(TEXT.replaceAll("\n", "\r\n"))],
  ["CR", Buffer.from(TEXT.replaceAll("\n", "\r"))],
  ["UTF-16LE", Buffer.from(`\uFEFF${TEXT}`, "utf16le")],
  ["UTF-16BE and no mark", Buffer.from(TEXT, "utf16le").swap16()],
])("reads a file with %s", (_, bytes) => {
  const folder = mkdtempSync(join(tmpdir(), "plurix-spec-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, "M.tla"), bytes);
  expect(new Stepper(loadSpec(join(folder, "M.tla")), "").evaluate({}, "B")).toEqual([true, "é"]);
});
