// `Math`: the members whose results are exact, and `pow`. Where one seems to call itself, the compiler
// puts an instruction in place of the call.
import { toNumber } from "./conversions.js";
import { hasSignBit } from "./numbers/arithmetic.js";
import { power } from "./numbers/power.js";

export const E = 2.718281828459045;
export const LN10 = 2.302585092994046;
export const LN2 = 0.6931471805599453;
export const LOG10E = 0.4342944819032518;
export const LOG2E = 1.4426950408889634;
export const PI = 3.141592653589793;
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
