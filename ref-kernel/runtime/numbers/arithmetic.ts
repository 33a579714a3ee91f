// Taking doubles apart, and exact operations on them. None allocates.
import type { int } from "../../int.js";
import { fromWords, highWord, lowWord, truncate } from "../../intrinsics.js";

const MAX_SAFE_INTEGER = 9_007_199_254_740_991;
const TWO_TO_32 = 4_294_967_296;
export const TWO_TO_52 = 4_503_599_627_370_496;
/** 2^27 + 1, which splits a double into halves whose products are exact (Veltkamp). */
const SPLITTER = 134_217_729;

// IEEE 754 binary64, as seen in the upper word.
const EXPONENT_SHIFT: int = 20;
const EXPONENT_MASK: int = 0x7ff;
const FRACTION_MASK: int = 0xf_ffff;
const EXPONENT_BIAS: int = 1023;
const SIGN_BIT: int = 0x8000_0000;

export const SIGNIFICAND_BITS: int = 53;
/** The exponent of the least double above zero. */
export const LEAST_EXPONENT: int = -1074;
const LEAST_NORMAL_EXPONENT: int = -1022;
const GREATEST_EXPONENT: int = 1023;

export function isFiniteNumber(value: number): boolean {
  return value > -Infinity && value < Infinity;
}

/** Also true of -0. */
export function hasSignBit(value: number): boolean {
  return highWord(value) >= SIGN_BIT;
}

export function isSafeInteger(value: number): boolean {
  return value >= -MAX_SAFE_INTEGER && value <= MAX_SAFE_INTEGER && truncate(value) === value;
}

export function roundHalfToEven(value: number): int {
  const below: int = truncate(Math.floor(value));
  const excess: number = value - below;
  return excess > 0.5 || (excess === 0.5 && below % 2 !== 0) ? below + 1 : below;
}

/** A finite value's magnitude is `significandOf(value) * 2 ** exponentOf(value)`. */
export function significandOf(value: number): int {
  const high: int = highWord(value);
  const fraction: int = (high & FRACTION_MASK) * TWO_TO_32 + lowWord(value);
  return ((high >>> EXPONENT_SHIFT) & EXPONENT_MASK) === 0 ? fraction : fraction + TWO_TO_52;
}

export function exponentOf(value: number): int {
  const biased: int = (highWord(value) >>> EXPONENT_SHIFT) & EXPONENT_MASK;
  return biased === 0 ? LEAST_EXPONENT : biased + LEAST_EXPONENT - 1;
}

/** Whether the next double below is half as far away as the next one above. */
export function startsBinade(value: number): boolean {
  return significandOf(value) === TWO_TO_52 && exponentOf(value) > LEAST_EXPONENT;
}

/** For the exponent of a normal double. */
export function twoTo(exponent: int): number {
  return fromWords((exponent + EXPONENT_BIAS) << EXPONENT_SHIFT, 0);
}

/** `value * 2 ** exponent`. The odd part goes first, so that a subnormal result is rounded once. */
export function scale(value: number, exponent: int): number {
  if (exponent >= LEAST_NORMAL_EXPONENT && exponent <= GREATEST_EXPONENT) return value * twoTo(exponent);
  const step: int = exponent < 0 ? LEAST_NORMAL_EXPONENT : GREATEST_EXPONENT;
  const odd: int = exponent % step;
  let result: number = value * twoTo(odd);
  for (let left: int = exponent - odd; left !== 0; left -= step) result *= twoTo(step);
  return result;
}

/** For a positive, finite value: the greatest `n` such that `2 ** n <= value`. */
export function binadeOf(value: number): int {
  const biased: int = highWord(value) >>> EXPONENT_SHIFT;
  return biased === 0 ? binadeOf(value * TWO_TO_52) - (SIGNIFICAND_BITS - 1) : biased - EXPONENT_BIAS;
}

/** The 20 bits after the leading one of a normal double. */
export function leadingFraction(value: number): int {
  return highWord(value) & FRACTION_MASK;
}

/** The value cut to 21 bits, so that its product with a number of 32 bits is exact. */
export function shortened(value: number): number {
  return fromWords(highWord(value), 0);
}

export function withSignOf(source: number, size: number): number {
  return hasSignBit(source) ? -size : size;
}

function upperHalf(value: number): number {
  const spread: number = value * SPLITTER;
  return spread - (spread - value);
}

/** What rounding took from `left * right` (Dekker). */
export function productError(left: number, right: number): number {
  const a: number = upperHalf(left);
  const b: number = upperHalf(right);
  return a * b - left * right + a * (right - b) + (left - a) * b + (left - a) * (right - b);
}

/** The greatest power of ten that a double holds exactly. */
export const MAX_EXACT_TENS: int = 22;

export function tenTo(exponent: int): number {
  let result: number = 1;
  let square: number = 10;
  for (let bits: int = exponent; bits !== 0; bits >>= 1) {
    if ((bits & 1) !== 0) result *= square;
    square *= square;
  }
  return result;
}
