// The `**` operator. Each bit of the exponent stands for a repeated square or square root of the base,
// and their product is kept to about 100 bits, so that the result is rounded only once.
import type { int } from "../../int.js";
import { divide } from "../../intrinsics.js";
import { exponentOf, hasSignBit, isFiniteNumber, isSafeInteger, scale, significandOf } from "./arithmetic.js";

/** 2^27 + 1, which splits a double into halves whose products are exact (Veltkamp). */
const SPLITTER = 134_217_729;
/** A factor with a binary exponent beyond this settles that the result is zero or infinite. */
const HOPELESS_EXPONENT: int = 2200;
/** After this many square roots, any double is 1 to within 2^-100. */
const USEFUL_ROOTS: int = 110;

function upperHalf(value: number): number {
  const spread: number = value * SPLITTER;
  return spread - (spread - value);
}

/** What rounding took from `left * right` (Dekker). */
function productError(left: number, right: number): number {
  const a: number = upperHalf(left);
  const b: number = upperHalf(right);
  return a * b - left * right + a * (right - b) + (left - a) * b + (left - a) * (right - b);
}

/** The positive number `(high + low) * 2 ** exponent`, where `high` is that sum rounded, and near 1. */
class Wide {
  high: number = 1;
  low: number = 0;

  constructor(value: number, public exponent: int) {
    this.assign(value, 0);
  }

  multiply(other: Wide): void {
    const cross: number = this.high * other.low + this.low * other.high;
    this.exponent += other.exponent;
    this.assign(this.high * other.high, productError(this.high, other.high) + cross);
  }

  takeRoot(): void {
    const odd: int = this.exponent & 1;
    const high: number = scale(this.high, odd);
    const root: number = Math.sqrt(high);
    const missing: number = high - root * root - productError(root, root) + scale(this.low, odd);
    this.exponent = divide(this.exponent - odd, 2);
    this.assign(root, missing / (2 * root));
  }

  invert(): void {
    const inverse: number = 1 / this.high;
    const missing: number = 1 - inverse * this.high - productError(inverse, this.high) - inverse * this.low;
    this.exponent = -this.exponent;
    this.assign(inverse, missing * inverse);
  }

  private assign(large: number, small: number): void {
    this.high = large + small;
    this.low = small - (this.high - large);
    for (; this.high >= 2; this.exponent++) {
      this.high /= 2;
      this.low /= 2;
    }
    for (; this.high < 1; this.exponent--) {
      this.high *= 2;
      this.low *= 2;
    }
  }
}

function widen(value: number): Wide {
  return new Wide(scale(significandOf(value), -52), exponentOf(value) + 52);
}

/** The common case needs no allocation. NaN unless the result is a safe integer. */
function integerPower(base: number, exponent: number): number {
  if (!isSafeInteger(base) || !isSafeInteger(exponent) || exponent < 0) return NaN;
  let result: number = 1;
  for (let left: number = exponent; left > 0 && isSafeInteger(result); left--) result *= base;
  return isSafeInteger(result) ? result : NaN;
}

/** For a finite base above zero other than 1, and a finite exponent. */
function widePower(base: number, exponent: number): number {
  const result = new Wide(1, 0);
  const square = widen(base);
  for (let whole: number = Math.floor(Math.abs(exponent)); whole > 0; whole = Math.floor(whole / 2)) {
    if (Math.abs(square.exponent) > HOPELESS_EXPONENT) return extremePower(base, exponent);
    if (whole % 2 === 1) result.multiply(square);
    square.multiply(square);
  }
  const root = widen(base);
  let fraction: number = Math.abs(exponent) % 1;
  for (let roots: int = 0; fraction > 0 && roots < USEFUL_ROOTS; roots++) {
    root.takeRoot();
    fraction *= 2;
    if (fraction < 1) continue;
    fraction -= 1;
    result.multiply(root);
  }
  if (exponent < 0) result.invert();
  return scale(result.high, result.exponent);
}

function extremePower(base: number, exponent: number): number {
  return base > 1 === exponent > 0 ? Infinity : 0;
}

function powerOfMagnitude(base: number, exponent: number): number {
  if (base === 1) return isFiniteNumber(exponent) ? 1 : NaN;
  if (base === 0 || base === Infinity || !isFiniteNumber(exponent)) return extremePower(base, exponent);
  if (exponent === 0.5) return Math.sqrt(base);
  if (base === 2 && isSafeInteger(exponent) && Math.abs(exponent) < HOPELESS_EXPONENT) return scale(1, exponent);
  const exact: number = integerPower(base, exponent);
  return exact === exact ? exact : widePower(base, exponent);
}

export function power(base: number, exponent: number): number {
  if (exponent === 0) return 1;
  if (exponent === 2) return base * base;
  if (base !== base || exponent !== exponent) return NaN;
  if (base < 0 && isFiniteNumber(base) && Math.floor(exponent) !== exponent) return NaN;
  const size: number = powerOfMagnitude(Math.abs(base), exponent);
  return hasSignBit(base) && Math.abs(exponent % 2) === 1 ? -size : size;
}
