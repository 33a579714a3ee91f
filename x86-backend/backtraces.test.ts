// What an uncaught error tells the user. Node names files and frames in its own way, so these are spelled out.
import { expect, test } from "vitest";
import { runCompiled, withSource } from "./testing/native.js";

const SOURCE = `class Refusal extends Error {
  constructor() { super("no"); }
}
class Shop {
  sell(count: number): number {
    if (count > 1) throw new Refusal();
    return count;
  }
}
const size = (box?: { size: number }): number => box!.size;
function total(boxes: { size: number }[]): number {
  return size(boxes[0]) + size(boxes[1]);
}
function descend(): number { return descend() + 1; }
const report = (error: unknown) => console.log((error as Error).stack);
try { [2].forEach((count) => new Shop().sell(count)); } catch (error) { report(error); }
try { total([{ size: 1 }]); } catch (error) { report(error); }
try { descend(); } catch (error) { report(error); }
const target = { name: "Target" };
Error.captureStackTrace(target);
report(target);
`;

test("a stack names each call in the source, inlined or not", () => {
  expect(withSource(SOURCE, runCompiled).stdout.split("\n")).toEqual([
    "Error: no",
    "    at Shop.sell (program.ts:6:26)",
    "    at program.ts:16:41",
    "    at program.ts:16:11",
    "TypeError: Cannot read properties of undefined (reading 'size')",
    "    at size (program.ts:10:55)",
    "    at total (program.ts:12:27)",
    "    at program.ts:17:7",
    "RangeError: Maximum call stack size exceeded",
    ...new Array(10).fill("    at descend (program.ts:14:37)"),
    "Target",
    "    at program.ts:20:7",
    "",
  ]);
});

test.each([
  [
    'function f() {\n  throw new TypeError("bad");\n}\nf();',
    "TypeError: bad\n    at f (program.ts:2:9)\n    at program.ts:4:1",
  ],
  ["throw { code: 1 };", "Uncaught { code: 1 }"],
  ['throw new Error("x".repeat(1e6));', `Error: ${"x".repeat(19_993)}...\n    at program.ts:1:7`],
  [
    "const e = new Error();\ne.message = e as unknown as string;\nthrow e;",
    "Uncaught exception, which threw another when it was turned into text\n    at program.ts:1:11",
  ],
])("the report of %j", (source, report) => {
  const outcome = withSource(source, (file) => runCompiled(file, undefined, { backtrace: true }));
  expect(outcome).toEqual({ stdout: "", stderr: `${report}\n`, status: 1 });
});
