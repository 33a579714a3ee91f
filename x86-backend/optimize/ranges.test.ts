// Whatever a range claims must be true of every value in it.
import fc from "fast-check";
import { expect, it } from "vitest";
import { type Range, Value } from "../ir/ir.js";
import { type Condition, isCheckedOp, NEGATED, type Op, PURE } from "../ir/operations.js";
import { evaluate, isInt } from "./evaluate.js";
import { decide, exactly, instructionRange, isWithin, refine } from "./ranges.js";

const RUNS = { numRuns: 1000 };
const word = fc.tuple(fc.constantFrom(0, 3, 5, 31, 32, 53, 63), fc.constantFrom(1n, -1n, 0n), fc.bigInt(-3n, 3n))
  .map(([exponent, sign, offset]) => BigInt.asIntN(64, (sign << BigInt(exponent)) + offset));
const sample = fc.oneof(
  word.map((bits) => ({ bits, range: exactly(bits) })),
  fc.tuple(word, word, word).map((words) => {
    const [min, bits, max] = words.sort((left, right) => Number(left - right));
    return { bits, range: { min, max } };
  }),
);
const operand = (id: number) => new Value(id, "parameter", "int", []);
const holdsValue = (range: Range, bits: bigint) => isWithin(exactly(bits), range);

const INT_OPS = Object.entries(PURE).filter(([, [operands, result]]) => operands[0] === "int" && result === "int");

it.each([...INT_OPS.map(([op]) => op as Op), "addChecked", "subChecked", "mulChecked"] as const)("bounds %s", (op) => {
  const value = new Value(2, op, "int", [operand(0), operand(1)]);
  fc.assert(fc.property(sample, sample, (...samples) => {
    const operands = samples.map(({ bits }) => bits);
    const result = evaluate(value, operands);
    fc.pre(result !== undefined && (!isCheckedOp(op) || operands.every(isInt)));
    return holdsValue(instructionRange(value, ({ id }) => samples[id].range), result!);
  }), RUNS);
});

it.each(Object.keys(NEGATED) as Condition[])("decides and refines %s soundly", (condition) => {
  const compare = Object.assign(new Value(2, "compare", "bool", [operand(0), operand(1)]), { condition });
  fc.assert(fc.property(sample, sample, (left, right) => {
    const holds = evaluate(compare, [left.bits, right.bits]) === 1n;
    expect(decide(condition, left.range, right.range) ?? holds).toBe(holds);
    const [first, second] = refine(holds ? condition : NEGATED[condition], left.range, right.range);
    return holdsValue(first, left.bits) && holdsValue(second, right.bits);
  }), RUNS);
});
