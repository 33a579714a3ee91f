// The `**` operator, as 2 to the power of `exponent * log2(base)`. The standard leaves the last bit open, so to print
// what Node 20 prints, this rounds where Node does: the method and the coefficients are those of Sun's fdlibm, which V8
// uses with one change. A quantity that needs more than 53 bits is a `head` of 21 bits and a `tail`.
import type { int } from "../../int.js";
import { truncate } from "../../intrinsics.js";
import { binadeOf, hasSignBit, isFiniteNumber, leadingFraction, scale, shortened } from "./arithmetic.js";
import { expCorrection, LN2, LOG2_E } from "./exponential.js";

// The leading fractions of the square roots of 3/2 and of 3, between which a logarithm is taken around 1.5.
const ROOT_OF_THREE_HALVES: int = 0x3_988e;
const ROOT_OF_THREE: int = 0xb_b67a;
const LOG2_OF_THREE_HALVES_HEAD = 0.5849624872207642;
const LOG2_OF_THREE_HALVES_TAIL = 1.350039202129749e-8;
/** 2 / (3 ln 2). */
const SERIES_FACTOR = 0.9617966939259756;
const SERIES_FACTOR_HEAD = 0.9617967009544373;
const SERIES_FACTOR_TAIL = -7.028461650952758e-9;
const LOG2_E_HEAD = 1.4426950216293335;
const LOG2_E_TAIL = 1.9259629911266175e-8;
const LN2_HEAD = 0.6931471824645996;
const LN2_TAIL = -1.904654299957768e-9;
/** From this exponent on, the result is zero or infinite unless the base is within NEAR_ONE of 1. */
const HUGE_EXPONENT = 2_147_485_696;
const NEAR_ONE = 9.5367431640625e-7;
/** A power of two beyond this is zero or infinite. */
const OUT_OF_RANGE = 1100;

/** `2 ** (exponent * (head + tail))`. */
function raiseTwo(exponent: number, head: number, tail: number): number {
  const large: number = shortened(exponent) * head;
  const small: number = (exponent - shortened(exponent)) * head + exponent * tail;
  const sum: number = small + large;
  if (Math.abs(sum) > OUT_OF_RANGE) return sum > 0 ? Infinity : 0;
  const whole: int = Math.abs(shortened(sum)) > 0.5 ? truncate(sum + (sum < 0 ? -0.5 : 0.5)) : 0;
  const rest: number = large - whole;

  // What remains is `e ** (x + lost)`, for a small x.
  const restHead: number = shortened(small + rest);
  const xHead: number = restHead * LN2_HEAD;
  const xTail: number = (small - (restHead - rest)) * LN2 + restHead * LN2_TAIL;
  const x: number = xHead + xTail;
  const lost: number = xTail - (x - xHead);
  const correction: number = expCorrection(x);
  // V8's change: fdlibm subtracts the term in `lost` from the quotient, and not from the divisor.
  const quotient: number = (x * correction) / (correction - 2 - (lost + x * lost));
  return scale(1 - (quotient - x), whole);
}

/** In `3/2 * ln((1 + s) / (1 - s)) = s * (3 + s^2 + ...)`, the terms after those, given s^2. */
function higherTerms(z: number): number {
  const last: number = 0.272728123808534 + z * (0.23066074577556175 + z * 0.20697501780033842);
  return z * z * (0.5999999999999946 + z * (0.4285714285785502 + z * (0.33333332981837743 + z * last)));
}

/** For the base `near * 2 ** binade`, where `near` is close to `centre`, which is 1 or 1.5. */
function powerAround(near: number, centre: number, binade: number, exponent: number): number {
  const difference: number = near - centre;
  const inverse: number = 1 / (near + centre);
  const s: number = difference * inverse;
  const sHead: number = shortened(s);
  const sumHead: number = shortened(shortened(near) + centre);
  const sTail: number = inverse * (difference - sHead * sumHead - sHead * (near - (sumHead - centre)));

  const square: number = sHead * sHead;
  const terms: number = higherTerms(s * s) + sTail * (sHead + s);
  const seriesHead: number = shortened(3 + square + terms);
  const seriesTail: number = terms - (seriesHead - 3 - square);

  const large: number = sHead * seriesHead;
  const small: number = sTail * seriesHead + seriesTail * s;
  const productHead: number = shortened(large + small);
  const productTail: number = small - (productHead - large);

  const centreHead: number = centre === 1 ? 0 : LOG2_OF_THREE_HALVES_HEAD;
  const centreTail: number = centre === 1 ? 0 : LOG2_OF_THREE_HALVES_TAIL;
  const logLarge: number = SERIES_FACTOR_HEAD * productHead;
  const logSmall: number = SERIES_FACTOR_TAIL * productHead + productTail * SERIES_FACTOR + centreTail;
  const head: number = shortened(logLarge + logSmall + centreHead + binade);
  return raiseTwo(exponent, head, logSmall - (head - binade - centreHead - logLarge));
}

function powerNearOne(base: number, exponent: number): number {
  const x: number = base - 1;
  const large: number = LOG2_E_HEAD * x;
  const small: number = x * LOG2_E_TAIL - x * x * (0.5 - x * (1 / 3 - x * 0.25)) * LOG2_E;
  const head: number = shortened(large + small);
  return raiseTwo(exponent, head, small - (head - large));
}

function powerOfMagnitude(base: number, exponent: number): number {
  if (base === 1) return isFiniteNumber(exponent) ? 1 : NaN;
  const extreme: number = base > 1 === exponent > 0 ? Infinity : 0;
  if (base === 0 || base === Infinity || !isFiniteNumber(exponent)) return extreme;
  if (exponent === 0.5) return Math.sqrt(base);
  if (Math.abs(exponent) >= HUGE_EXPONENT) {
    return Math.abs(base - 1) > NEAR_ONE ? extreme : powerNearOne(base, exponent);
  }
  const binade: int = binadeOf(base);
  const near: number = scale(base, -binade);
  if (near === 1 && Math.abs(exponent) < OUT_OF_RANGE && truncate(exponent) === exponent) {
    return scale(1, binade * truncate(exponent));
  }
  if (leadingFraction(near) <= ROOT_OF_THREE_HALVES) return powerAround(near, 1, binade, exponent);
  if (leadingFraction(near) < ROOT_OF_THREE) return powerAround(near, 1.5, binade, exponent);
  return powerAround(near / 2, 1, binade + 1, exponent);
}

export function power(base: number, exponent: number): number {
  if (exponent === 2) return base * base;
  if (exponent === 0) return 1;
  if (exponent === 1) return base;
  if (exponent === -1) return 1 / base;
  if (base !== base || exponent !== exponent) return NaN;
  if (base < 0 && isFiniteNumber(base) && Math.floor(exponent) !== exponent) return NaN;
  const size: number = powerOfMagnitude(Math.abs(base), exponent);
  return hasSignBit(base) && Math.abs(exponent % 2) === 1 ? -size : size;
}
