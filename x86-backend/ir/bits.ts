// Floats and boxed numbers as signed 64-bit patterns.
import { NUMBER_OFFSET } from "../../ref-kernel/layout.js";

const float = new Float64Array(1);
const word = new BigInt64Array(float.buffer);

/** The NaN that x86 arithmetic produces, and that `canonicalize` gives. */
export const CANONICAL_NAN = BigInt.asIntN(64, 0xfff8_0000_0000_0000n);
/** A boxed number is its float's bits plus this power of two. Every other value is below it. */
export const BOX_OFFSET = BigInt(NUMBER_OFFSET);

export function floatToBits(value: number): bigint {
  if (Number.isNaN(value)) return CANONICAL_NAN;
  float[0] = value;
  return word[0];
}

export function bitsToFloat(bits: bigint): number {
  word[0] = bits;
  return float[0];
}

export function fitsInt32(bits: bigint): boolean {
  return bits >= -0x8000_0000n && bits <= 0x7fff_ffffn;
}
