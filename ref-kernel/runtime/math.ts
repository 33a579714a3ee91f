// `Math`. Where a function seems to call itself, the compiler puts an instruction in place of the call.
import { toNumber } from "./conversions.js";
import { hasSignBit } from "./numbers/arithmetic.js";
import * as circular from "./numbers/circular.js";
import * as exponential from "./numbers/exponential.js";
import { power } from "./numbers/power.js";

export { PI } from "./numbers/circular.js";
export { E, LN2, LOG10_E as LOG10E, LOG2_E as LOG2E } from "./numbers/exponential.js";
export { random } from "./random.js";
export const LN10 = 2.302585092994046;
export const SQRT1_2 = 0.7071067811865476;
export const SQRT2 = 1.4142135623730951;

export function abs(value: unknown): number {
  return Math.abs(toNumber(value));
}

export function floor(value: unknown): number {
  return Math.floor(toNumber(value));
}

export function ceil(value: unknown): number {
  return Math.ceil(toNumber(value));
}

export function trunc(value: unknown): number {
  return Math.trunc(toNumber(value));
}

export function round(value: unknown): number {
  const number: number = toNumber(value);
  const above: number = ceil(number);
  return above - 0.5 > number ? above - 1 : above;
}

export function sign(value: unknown): number {
  const number: number = toNumber(value);
  if (number > 0) return 1;
  return number < 0 ? -1 : number;
}

export function sqrt(value: unknown): number {
  return Math.sqrt(toNumber(value));
}

export function pow(base: unknown, exponent: unknown): number {
  return power(toNumber(base), toNumber(exponent));
}

export function fround(value: unknown): number {
  return Math.fround(toNumber(value));
}

export function imul(left: unknown, right: unknown): number {
  return Math.imul(toNumber(left), toNumber(right));
}

export function clz32(value: unknown): number {
  return Math.clz32(toNumber(value));
}

export function min2(left: unknown, right: unknown): number {
  const a: number = toNumber(left);
  const b: number = toNumber(right);
  return a < b || a !== a || (a === b && hasSignBit(a)) ? a : b;
}

export function max2(left: unknown, right: unknown): number {
  const a: number = toNumber(left);
  const b: number = toNumber(right);
  return a > b || a !== a || (a === b && hasSignBit(b)) ? a : b;
}

export function min(...values: unknown[]): number {
  let least: number = Infinity;
  for (const value of values) least = min2(least, value);
  return least;
}

export function max(...values: unknown[]): number {
  let greatest: number = -Infinity;
  for (const value of values) greatest = max2(greatest, value);
  return greatest;
}

/** The squares are scaled so that none overflows, and summed with Kahan's compensation, as on Node. */
export function hypot(...values: unknown[]): number {
  let greatest: number = 0;
  const sizes: number[] = [];
  for (const value of values) sizes.push(abs(value));
  for (const size of sizes) greatest = greatest === Infinity || size === Infinity ? Infinity : max2(greatest, size);
  if (!(greatest > 0 && greatest < Infinity)) return greatest;
  let sum: number = 0;
  let excess: number = 0;
  for (const size of sizes) {
    const term: number = (size / greatest) * (size / greatest) - excess;
    excess = sum + term - sum - term;
    sum += term;
  }
  return Math.sqrt(sum) * greatest;
}

export function atan2(y: unknown, x: unknown): number {
  return circular.atan2(toNumber(y), toNumber(x));
}

export function sin(value: unknown): number {
  return circular.sin(toNumber(value));
}

export function cos(value: unknown): number {
  return circular.cos(toNumber(value));
}

export function tan(value: unknown): number {
  return circular.tan(toNumber(value));
}

export function asin(value: unknown): number {
  return circular.asin(toNumber(value));
}

export function acos(value: unknown): number {
  return circular.acos(toNumber(value));
}

export function atan(value: unknown): number {
  return circular.atan(toNumber(value));
}

export function exp(value: unknown): number {
  return exponential.exp(toNumber(value));
}

export function expm1(value: unknown): number {
  return exponential.expm1(toNumber(value));
}

export function log(value: unknown): number {
  return exponential.log(toNumber(value));
}

export function log1p(value: unknown): number {
  return exponential.log1p(toNumber(value));
}

export function log2(value: unknown): number {
  return exponential.log2(toNumber(value));
}

export function log10(value: unknown): number {
  return exponential.log10(toNumber(value));
}

export function sinh(value: unknown): number {
  return exponential.sinh(toNumber(value));
}

export function cosh(value: unknown): number {
  return exponential.cosh(toNumber(value));
}

export function tanh(value: unknown): number {
  return exponential.tanh(toNumber(value));
}

export function asinh(value: unknown): number {
  return exponential.asinh(toNumber(value));
}

export function acosh(value: unknown): number {
  return exponential.acosh(toNumber(value));
}

export function atanh(value: unknown): number {
  return exponential.atanh(toNumber(value));
}

export function cbrt(value: unknown): number {
  return exponential.cbrt(toNumber(value));
}
