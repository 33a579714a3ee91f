// Exponentials, logarithms, the hyperbolic functions and the cube root. The reductions and the coefficients are those
// of Sun's fdlibm, which Node uses, so that a simulation does not drift away from Node's by the last bit.
import type { int } from "../../int.js";
import { divide, fromWords, highWord, lowWord, truncate } from "../../intrinsics.js";
import { binadeOf, isFiniteNumber, leadingFraction, scale, shortened, twoTo, withSignOf } from "./arithmetic.js";

export const E = 2.718281828459045;
export const LN2 = 0.6931471805599453;
export const LOG2_E = 1.4426950408889634;
export const LOG10_E = 0.4342944819032518;
// Each head is short enough that its product with an exponent, or with a shortened number, is exact.
const LN2_HEAD = 0.6931471803691238;
const LN2_TAIL = 1.9082149292705877e-10;
const LOG2_E_HEAD = 1.4426950407214463;
const LOG2_E_TAIL = 1.6751713164886512e-10;
const LOG10_2_HEAD = 0.30102999566361177;
const LOG10_2_TAIL = 3.694239077158931e-13;

/** The logarithms of the greatest double and of half the least. */
const GREATEST_LOG = 709.782712893384;
const LEAST_LOG = -745.1332191019411;
/** 2^-28: the square of anything less vanishes beside 1. */
export const TINY = 3.725290298461914e-9;
/** From here on, `e ** -x` vanishes beside `e ** x`. */
const ONE_SIDED = 22;
// Leading fractions: of the square root of 2, and of the range around it where a logarithm needs more care.
const ROOT_OF_TWO: int = 0x6_a09c;
const CAREFUL_FROM: int = 0x6_147a;
const CAREFUL_TO: int = 0x6_b851;

/** The `c` in `e ** x = 1 + x + x * c / (2 - c)`, for x within ln(2) / 2 of zero. */
export function expCorrection(x: number): number {
  const z: number = x * x;
  const last: number = 6.613756321437934e-5 + z * (-1.6533902205465252e-6 + z * 4.1381367970572385e-8);
  return x - z * (0.16666666666666602 + z * (-0.0027777777777015593 + z * last));
}

function nearestMultipleOfLn2(x: number): int {
  return truncate(LOG2_E * x + (x < 0 ? -0.5 : 0.5));
}

export function exp(x: number): number {
  if (!(x <= GREATEST_LOG)) return x + Infinity;
  if (x < LEAST_LOG) return 0;
  if (x === 1) return E;
  if (Math.abs(x) < TINY) return 1 + x;
  const twos: int = nearestMultipleOfLn2(x);
  const head: number = x - twos * LN2_HEAD;
  const tail: number = twos * LN2_TAIL;
  const rest: number = head - tail;
  const correction: number = expCorrection(rest);
  return scale(1 - (tail - (rest * correction) / (2 - correction) - head), twos);
}

/** `2 ** twos * (1 + x - deficit) - 1`, in the order that loses least. */
function scaleLessOne(x: number, deficit: number, twos: int): number {
  if (twos === -1) return 0.5 * (x - deficit) - 0.5;
  if (twos === 1) return x < -0.25 ? -2 * (deficit - (x + 0.5)) : 1 + 2 * (x - deficit);
  if (twos < 0 || twos > 56) return scale(1 - (deficit - x), twos) - 1;
  const one: number = twoTo(-twos);
  return scale(twos < 20 ? 1 - one - (deficit - x) : x - (deficit + one) + 1, twos);
}

export function expm1(value: number): number {
  if (!(value <= GREATEST_LOG)) return value + Infinity;
  if (value < -2 * ONE_SIDED) return -1;
  if (Math.abs(value) < TINY * TINY) return value;
  const twos: int = nearestMultipleOfLn2(value);
  const head: number = value - twos * LN2_HEAD;
  const x: number = head - twos * LN2_TAIL;
  const lost: number = head - x - twos * LN2_TAIL;
  const z: number = x * (0.5 * x);
  const last: number = -7.93650757867488e-5 + z * (4.008217827329362e-6 + z * -2.0109921818362437e-7);
  const series: number = 1 + z * (-0.03333333333333313 + z * (0.0015873015872548146 + z * last));
  const t: number = 3 - series * (0.5 * x);
  const ratio: number = z * ((series - t) / (6 - x * t));
  return twos === 0 ? x - (x * ratio - z) : scaleLessOne(x, x * (ratio - lost) - lost - z, twos);
}

/** The `r` in `ln((1 + s) / (1 - s)) = 2 * s + s * r`. */
function logSeries(s: number): number {
  const z: number = s * s;
  const w: number = z * z;
  const oddEnd: number = 0.1818357216161805 + w * 0.14798198605116586;
  const odd: number = 0.6666666666666735 + w * (0.2857142874366239 + w * oddEnd);
  return z * odd + w * (0.3999999999940942 + w * (0.22222198432149784 + w * 0.15313837699209373));
}

/** By how much `ln(1 + f)` exceeds `f - f * f / 2`. */
function logExcess(f: number): number {
  const s: number = f / (2 + f);
  return s * (0.5 * f * f + logSeries(s));
}

/** The power of two that is nearest to `x` by ratio. */
function nearestBinade(x: number): int {
  const binade: int = binadeOf(x);
  return leadingFraction(scale(x, -binade)) < ROOT_OF_TWO ? binade : binade + 1;
}

function hasFiniteLog(x: number): boolean {
  return x > 0 && x < Infinity;
}

function extremeLog(x: number): number {
  if (x === 0) return -Infinity;
  return x > 0 ? x : NaN;
}

export function log(x: number): number {
  if (!hasFiniteLog(x)) return extremeLog(x);
  const twos: int = nearestBinade(x);
  const near: number = scale(x, -twos);
  const f: number = near - 1;
  const tail: number = twos * LN2_TAIL;
  if (leadingFraction(near) >= CAREFUL_FROM && leadingFraction(near) <= CAREFUL_TO) {
    return twos * LN2_HEAD - (0.5 * f * f - (logExcess(f) + tail) - f);
  }
  const s: number = f / (2 + f);
  return twos * LN2_HEAD - (s * (f - logSeries(s)) - tail - f);
}

export function log1p(x: number): number {
  const sum: number = 1 + x;
  if (!hasFiniteLog(sum)) return extremeLog(sum);
  if (Math.abs(x) < TINY) return x - x * x * 0.5;
  const twos: int = nearestBinade(sum);
  const f: number = twos === 0 ? x : scale(sum, -twos) - 1;
  const lost: number = twos === 0 ? 0 : (sum >= 2 ? 1 - (sum - x) : x - (sum - 1)) / sum;
  return twos * LN2_HEAD - (0.5 * f * f - (logExcess(f) + (twos * LN2_TAIL + lost)) - f);
}

export function log2(x: number): number {
  if (!hasFiniteLog(x)) return extremeLog(x);
  const twos: int = nearestBinade(x);
  const f: number = scale(x, -twos) - 1;
  const head: number = shortened(f - 0.5 * f * f);
  const tail: number = f - head - 0.5 * f * f + logExcess(f);
  const large: number = head * LOG2_E_HEAD;
  const sum: number = twos + large;
  return (tail + head) * LOG2_E_TAIL + tail * LOG2_E_HEAD + (twos - sum + large) + sum;
}

export function log10(x: number): number {
  if (!hasFiniteLog(x)) return extremeLog(x);
  const twos: int = x < 1 ? binadeOf(x) + 1 : binadeOf(x);
  return twos * LOG10_2_TAIL + LOG10_E * log(scale(x, -twos)) + twos * LOG10_2_HEAD;
}

/** `e ** x / 2`, also where `e ** x` alone is too large. */
function halfExp(x: number): number {
  return x <= GREATEST_LOG ? 0.5 * exp(x) : 0.5 * exp(0.5 * x) * exp(0.5 * x);
}

export function sinh(x: number): number {
  const size: number = Math.abs(x);
  if (size < TINY) return x;
  if (size >= ONE_SIDED) return withSignOf(x, halfExp(size));
  const t: number = expm1(size);
  return withSignOf(x, 0.5 * (size < 1 ? 2 * t - (t * t) / (t + 1) : t + t / (t + 1)));
}

export function cosh(x: number): number {
  const size: number = Math.abs(x);
  if (size >= ONE_SIDED) return halfExp(size);
  if (size >= LN2 / 2) return 0.5 * exp(size) + 0.5 / exp(size);
  const t: number = expm1(size);
  return 1 + (t * t) / (2 * (1 + t));
}

export function tanh(x: number): number {
  const size: number = Math.abs(x);
  if (size < TINY) return x;
  if (size >= 1) return withSignOf(x, 1 - 2 / (expm1(2 * size) + 2));
  const t: number = expm1(-2 * size);
  return withSignOf(x, -t / (t + 2));
}

export function asinh(x: number): number {
  const size: number = Math.abs(x);
  if (size < TINY) return x;
  if (size > 1 / TINY) return withSignOf(x, log(size) + LN2);
  const root: number = Math.sqrt(x * x + 1);
  return withSignOf(x, size > 2 ? log(2 * size + 1 / (root + size)) : log1p(size + (x * x) / (1 + root)));
}

export function acosh(x: number): number {
  if (x < 1) return NaN;
  if (x >= 1 / TINY) return log(x) + LN2;
  if (x > 2) return log(2 * x - 1 / (x + Math.sqrt(x * x - 1)));
  const t: number = x - 1;
  return log1p(t + Math.sqrt(2 * t + t * t));
}

export function atanh(x: number): number {
  const size: number = Math.abs(x);
  if (size < TINY) return x;
  const twice: number = 2 * size;
  return withSignOf(x, 0.5 * log1p(size < 0.5 ? twice + (twice * size) / (1 - size) : twice / (1 - size)));
}

/** Added to a third of a double's upper word, this gives the upper word of its cube root, to 5 bits. */
const CUBE_ROOT_BIAS: int = 715_094_163;
const CUBE_ROOT_SHIFT: int = 18;

export function cbrt(x: number): number {
  if (x === 0 || !isFiniteNumber(x)) return x;
  const size: number = Math.abs(x);
  if (size < TINY) return scale(cbrt(scale(x, 3 * CUBE_ROOT_SHIFT)), -CUBE_ROOT_SHIFT);
  const guess: number = fromWords(divide(highWord(size), 3) + CUBE_ROOT_BIAS, 0);
  const r: number = guess * guess * (guess / size);
  const lower: number = 1.87595182427177 + r * (-1.8849797954337717 + r * 1.6214297201053545);
  const better: number = guess * (lower + r * r * r * (-0.758397934778766 + r * 0.14599619288661245));
  // Raised and cut to 23 bits, so that its square is exact. One step of Halley's method does the rest.
  const raised: number = better + twoTo(binadeOf(better) - 21);
  const root: number = fromWords(highWord(raised), lowWord(raised) & 0xc000_0000);
  const quotient: number = size / (root * root);
  return withSignOf(x, root + root * ((quotient - root) / (2 * root + quotient)));
}
