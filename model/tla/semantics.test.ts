// Holds the evaluator to TLC. Each line of expressions.txt is an expression and the value that TLC 1.7.4 gave it.
// Where we answer otherwise on purpose, that answer follows.
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import fc from "fast-check";
import { expect, test } from "vitest";
import { SpecError, UnsupportedError } from "./source.js";
import { loadSpec } from "./spec.js";
import { Stepper } from "./stepper.js";
import { formatValue, type Value } from "./value.js";

const fixture = (name: string) => fileURLToPath(new URL(`fixtures/${name}`, import.meta.url));
const stepper = new Stepper(loadSpec(fixture("Operators.tla")), "CONSTANTS Procs = {zed, abe} Nil = Nil");
const lines = readFileSync(fixture("expressions.txt"), "utf8").trimEnd().split("\n");

function answer(expression: string) {
  try {
    return formatValue(stepper.evaluate({}, expression));
  } catch (error) {
    if (!(error instanceof SpecError)) throw error;
    return error instanceof UnsupportedError ? "refused" : "error";
  }
}

test.each(lines.map((line) => line.split(/ +==> /)))("%s", (...[expression, fromTlc, ours = fromTlc]) => {
  expect(answer(expression)).toBe(ours);
  // The only excuses: we refuse, or TLC has no value to give.
  if (ours !== fromTlc && ours !== "refused") expect(fromTlc).toBe("error");
});

test("any value comes back from tla-checker as it went in, and equals itself as tla-checker builds it", () => {
  const { value } = fc.letrec<{ value: Value }>((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      fc.oneof(fc.boolean(), fc.integer({ min: -2, max: 3 }), fc.string(), fc.constant(Symbol.for("zed"))),
      fc.array(tie("value"), { maxLength: 3 }),
      fc.array(tie("value"), { maxLength: 3 }).map((members) => new Set(members)),
      fc.dictionary(fc.constantFrom("a", "Len", "__fn", "b c"), tie("value")),
      fc
        .uniqueArray(fc.tuple(tie("value"), tie("value")), { maxLength: 3, selector: ([key]) => formatValue(key) })
        .map((pairs) => new Map(pairs)),
    ),
  }));
  fc.assert(
    fc.property(value, (sent) => {
      expect(formatValue(stepper.evaluate({}, "v", { v: sent }))).toBe(formatValue(sent));
      if (typeof sent !== "object" || sent instanceof Set) return;
      expect(stepper.evaluate({}, "v = [key \\in DOMAIN v |-> v[key]]", { v: sent })).toBe(true);
    }),
    { numRuns: 300 },
  );
});
