// Numbers to and from the bits that Float32Array, Float64Array and DataView hold.
import type { int } from "../../int.js";
import { fromWords } from "../../intrinsics.js";
import { exponentOf, hasSignBit, roundHalfToEven, scale, SIGNIFICAND_BITS } from "./arithmetic.js";

// IEEE 754 binary32.
const SIGN_BIT: int = 0x8000_0000;
const INFINITY_BITS: int = 0x7f80_0000;
const NAN_BITS: int = 0x7fc0_0000;
const FRACTION_BITS: int = 23;
const HIDDEN_BIT: int = 0x80_0000;
const LEAST_EXPONENT: int = -149;

const DOUBLE_INFINITY_HIGH: int = 0x7ff0_0000;

export function toFloat32Bits(value: number): int {
  if (value !== value) return NAN_BITS;
  const sign: int = hasSignBit(value) ? SIGN_BIT : 0;
  if (Math.abs(value) === Infinity) return sign + INFINITY_BITS;
  const normal: int = exponentOf(value) + SIGNIFICAND_BITS - 1 - FRACTION_BITS;
  const exponent: int = normal < LEAST_EXPONENT ? LEAST_EXPONENT : normal;
  // The hidden bit, and any carry from rounding, add themselves to the exponent's field.
  const bits: int = (exponent - LEAST_EXPONENT) * HIDDEN_BIT + roundHalfToEven(scale(Math.abs(value), -exponent));
  return sign + (bits < INFINITY_BITS ? bits : INFINITY_BITS);
}

export function fromFloat32Bits(bits: int): number {
  const unsigned: int = bits % SIGN_BIT;
  if (unsigned > INFINITY_BITS) return NaN;
  const steps: int = unsigned < HIDDEN_BIT ? 0 : (unsigned >>> FRACTION_BITS) - 1;
  const size: number =
    unsigned === INFINITY_BITS ? Infinity : scale(unsigned - steps * HIDDEN_BIT, steps + LEAST_EXPONENT);
  return bits >= SIGN_BIT ? -size : size;
}

/** Drops a NaN's payload, which could otherwise be boxed into a reference. */
export function fromFloat64Bits(high: int, low: int): number {
  const unsigned: int = high % SIGN_BIT;
  if (unsigned > DOUBLE_INFINITY_HIGH || (unsigned === DOUBLE_INFINITY_HIGH && low !== 0)) return NaN;
  return fromWords(high, low);
}
