// Interval arithmetic on ints and bools, which removes overflow checks, extensions and decided comparisons.
import { accessOf, type Range, type Value } from "../ir/ir.js";
import { BITS, type Condition, isCheckedOp, MIRRORED, NEGATED, type Op } from "../ir/operations.js";
import { INT_LIMIT, isUnsigned, UNCHECKED } from "./evaluate.js";

export function signed(bits: number): Range {
  return { min: -(1n << BigInt(bits - 1)), max: (1n << BigInt(bits - 1)) - 1n };
}

function unsigned(bits: number): Range {
  return { min: 0n, max: (1n << BigInt(bits)) - 1n };
}

export const ANY = signed(64);
export const INT: Range = { min: -INT_LIMIT, max: INT_LIMIT - 1n };
export const INT32 = signed(32);
const UINT32 = unsigned(32);
const BOOL = unsigned(1);

/** What these operations give, whatever their operands. */
export const RESULT_RANGES: Readonly<Partial<Record<Op, Range>>> = {
  int8: signed(8), int16: signed(16), int32: INT32, uint32: UINT32,
  shl32: INT32, sar32: INT32, shr32: UINT32, mul32: INT32, toInt32: INT32, clz32: { min: 0n, max: 32n },
  swap16: unsigned(16), swap32: UINT32, in8: unsigned(8), in16: unsigned(16), in32: UINT32,
  addChecked: INT, subChecked: INT, mulChecked: INT,
};

const least = (...values: bigint[]): bigint => values.reduce((left, right) => (left < right ? left : right));
const greatest = (...values: bigint[]): bigint => values.reduce((left, right) => (left > right ? left : right));

export function exactly(bits: bigint): Range {
  return { min: bits, max: bits };
}

export function isWithin(inner: Range, outer: Range): boolean {
  return inner.min >= outer.min && inner.max <= outer.max;
}

/** Disjoint ranges describe code that never runs, where either will do. */
export function intersect(left: Range, right: Range): Range {
  if (isWithin(left, right) || left.max < right.min || right.max < left.min) return left;
  return { min: greatest(left.min, right.min), max: least(left.max, right.max) };
}

export function union(left: Range, right: Range): Range {
  return { min: least(left.min, right.min), max: greatest(left.max, right.max) };
}

/** The true result, which may not fit 64 bits. */
export function arithmeticRange(op: "add" | "sub" | "mul", left: Range, right: Range): Range {
  if (op === "add") return { min: left.min + right.min, max: left.max + right.max };
  if (op === "sub") return { min: left.min - right.max, max: left.max - right.min };
  const corners = [left.min * right.min, left.min * right.max, left.max * right.min, left.max * right.max];
  return { min: least(...corners), max: greatest(...corners) };
}

function bitwiseRange(op: "and" | "or" | "xor", left: Range, right: Range): Range {
  const masks = [left, right].filter(({ min }) => min >= 0n);
  if (op === "and" && masks.length > 0) return { min: 0n, max: least(...masks.map(({ max }) => max)) };
  const bits = greatest(left.max, right.max, ~left.min, ~right.min).toString(2).length;
  return masks.length === 2 ? unsigned(bits) : signed(bits + 1);
}

/** `limit` holds the operands that the shift treats as their plain value, and the results that do not wrap. */
function shiftRange(direction: "left" | "right", operand: Range, count: Range, bits: 32 | 64, limit: Range): Range {
  if (count.min !== count.max || count.min < 0n || count.min >= bits) return ANY;
  const { min, max } = isWithin(operand, limit) ? operand : limit;
  if (direction === "right") return { min: min >> count.min, max: max >> count.min };
  const shifted = { min: min << count.min, max: max << count.min };
  return isWithin(shifted, limit) ? shifted : ANY;
}

function computedRange(value: Value, rangeOf: (operand: Value) => Range): Range {
  const { op } = value;
  if (op === "load") {
    const { width } = accessOf(value);
    return width.startsWith("u") ? unsigned(BITS[width]) : signed(BITS[width]);
  }
  const [left, right, third] = value.args.map(rangeOf);
  if (isCheckedOp(op)) return arithmeticRange(UNCHECKED[op], intersect(INT, left), intersect(INT, right));
  const unlessWrapped = (range: Range): Range => (isWithin(range, ANY) ? range : ANY);
  switch (op) {
    case "add": case "sub": case "mul": return unlessWrapped(arithmeticRange(op, left, right));
    case "and": case "or": case "xor": return bitwiseRange(op, left, right);
    case "shl": return shiftRange("left", left, right, 64, ANY);
    case "sar": return shiftRange("right", left, right, 64, ANY);
    case "shr": return unlessWrapped(shiftRange("right", left, right, 64, unsigned(64)));
    case "shl32": return shiftRange("left", left, right, 32, INT32);
    case "sar32": return shiftRange("right", left, right, 32, INT32);
    case "shr32": return shiftRange("right", left, right, 32, UINT32);
    case "div":
      return right.min > 0n ? union(exactly(0n), { min: left.min / right.min, max: left.max / right.min }) : ANY;
    case "rem": {
      const bound = greatest(right.max, -right.min, 1n) - 1n;
      return intersect({ min: -bound, max: bound }, union(exactly(0n), left));
    }
    case "select": return union(right, third);
    case "cast": return left;
    default: return ANY;
  }
}

/** What is known of any value without looking at its operands. */
export function ownRange(value: Value): Range {
  if (value.type === "float" || value.type === "value") return ANY;
  if (value.op === "constant") return exactly(value.bits);
  return value.range ?? (value.type === "bool" ? BOOL : (RESULT_RANGES[value.op] ?? ANY));
}

export function instructionRange(value: Value, rangeOf: (operand: Value) => Range): Range {
  return value.type === "int" ? intersect(ownRange(value), computedRange(value, rangeOf)) : ownRange(value);
}

/** A checked step in one direction never takes a counter back past where it began. */
export function phiRange(phi: Value): Range {
  const isStep = ({ op, args }: Value): boolean =>
    (op === "addChecked" || op === "subChecked") && args[0] === phi && args[1].op === "constant";
  const starts = phi.args.filter((arg) => !isStep(arg) && arg !== phi);
  let range = starts.length === 0 ? ANY : starts.map(ownRange).reduce(union);
  for (const step of phi.args.filter(isStep)) {
    const rises = step.args[1].bits >= 0n === (step.op === "addChecked");
    range = union(range, exactly(rises ? greatest(INT.max, range.max) : least(INT.min, range.min)));
  }
  return intersect(ownRange(phi), range);
}

const SIGNED_FORM: Readonly<Partial<Record<Condition, Condition>>> = {
  below: "lt", belowOrEqual: "le", above: "gt", aboveOrEqual: "ge",
};

/** Whether the comparison holds, if the ranges settle it. */
export function decide(condition: Condition, left: Range, right: Range): boolean | undefined {
  if (isUnsigned(condition) && (left.min < 0n || right.min < 0n)) return undefined;
  const alwaysHolds = (test: Condition): boolean => {
    switch (SIGNED_FORM[test] ?? test) {
      case "eq": return left.min === right.max && left.max === right.min;
      case "ne": return left.max < right.min || right.max < left.min;
      case "lt": return left.max < right.min;
      case "le": return left.max <= right.min;
      case "gt": return left.min > right.max;
      default: return left.min >= right.max;
    }
  };
  return alwaysHolds(condition) ? true : alwaysHolds(NEGATED[condition]) ? false : undefined;
}

function boundBy(condition: Condition, own: Range, other: Range): Range {
  switch (condition) {
    case "eq": return other;
    case "ne": return other.min === other.max && own.min === other.min ? { ...own, min: own.min + 1n } : own;
    case "lt": return { min: ANY.min, max: other.max - 1n };
    case "le": return { min: ANY.min, max: other.max };
    case "gt": return { min: other.min + 1n, max: ANY.max };
    case "ge": return { min: other.min, max: ANY.max };
    case "below": return other.min >= 0n ? { min: 0n, max: other.max - 1n } : own;
    case "belowOrEqual": return other.min >= 0n ? { min: 0n, max: other.max } : own;
    default: return own;
  }
}

/** The ranges of two ints once it is known that the comparison holds. */
export function refine(condition: Condition, left: Range, right: Range): [Range, Range] {
  const narrow = (own: Range, bound: Range): Range => (bound.min > bound.max ? own : intersect(own, bound));
  return [narrow(left, boundBy(condition, left, right)), narrow(right, boundBy(MIRRORED[condition], right, left))];
}
