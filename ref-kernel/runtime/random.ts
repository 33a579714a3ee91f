// Random numbers, made by enciphering a count of the draws under a key taken from the clock. The count is node-local,
// so drawing never makes transactions collide. It is the library's only resident state. Each of its words is valid
// after any store, and a restart that leaves it advanced merely gives the next run other random numbers.
import type { int } from "../int.js";
import { divide, timeStamp } from "../intrinsics.js";

const TWO_TO_32: int = 0x1_0000_0000;
const TWO_TO_53 = 9_007_199_254_740_992;
/** A double has this many more bits than a word. */
const EXTRA_BITS: int = 21;

/** Zero before the first draw. */
let key: int = 0;
let draws: int = 0;

/** A permutation of the 32-bit words in which every bit affects every other: the last step of MurmurHash3. */
export function scramble(word: int): int {
  const once: int = Math.imul(word ^ (word >>> 16), 0x85eb_ca6b);
  const twice: int = Math.imul(once ^ (once >>> 13), 0xc2b2_ae35);
  return (twice ^ (twice >>> 16)) >>> 0;
}

/** Three rounds of a Feistel network over the halves of the count. */
export function randomWord(): int {
  if (key === 0) key = timeStamp();
  const count: int = ++draws;
  const left: int = divide(count, TWO_TO_32) ^ scramble(count ^ scramble(key));
  const right: int = count ^ scramble(left + key);
  return (left ^ scramble(right + divide(key, TWO_TO_32))) >>> 0;
}

export function random(): number {
  return ((randomWord() >>> (32 - EXTRA_BITS)) * TWO_TO_32 + randomWord()) / TWO_TO_53;
}
