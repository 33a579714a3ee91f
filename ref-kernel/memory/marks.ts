// What the last collection found alive, kept outside the objects so that marking writes none of them.
// Every word of a live small block is marked, and every page of a live large one. Blocks that have
// been published since are unmarked, and lie behind their area's cursor, where nobody allocates.
import { HEAP_PAGE_MARKS, HEAP_SLOTS_AREA, HEAP_SMALL_AREA, HEAP_WORD_MARKS } from "../address-map.js";
import type { int } from "../int.js";
import { divide, load32, store32 } from "../intrinsics.js";
import { SLOT_BYTES } from "../layout.js";
import { PAGE_BYTES } from "../limits.js";

const WORD_BITS: int = 32;

/** The number of the bit for `address`, counted from HEAP_PAGE_MARKS. */
function bitFor(address: int): int {
  if (address >= HEAP_SLOTS_AREA) return divide(address - HEAP_SLOTS_AREA, PAGE_BYTES);
  return (HEAP_WORD_MARKS - HEAP_PAGE_MARKS) * 8 + divide(address - HEAP_SMALL_AREA, SLOT_BYTES);
}

function wordOf(bit: int): int {
  return HEAP_PAGE_MARKS + (bit >> 5) * 4;
}

/** The bits of `bit`'s word from it up to `last`. */
function maskOf(bit: int, last: int): int {
  const count: int = Math.min(last - bit + 1, WORD_BITS - (bit & 31));
  return (-1 >>> (WORD_BITS - count)) << (bit & 31);
}

export function isMarked(address: int): boolean {
  const bit: int = bitFor(address);
  return (load32(wordOf(bit)) & (1 << (bit & 31))) !== 0;
}

// Each range is within one area, and not empty.

export function mark(start: int, end: int): void {
  const last: int = bitFor(end - 1);
  for (let bit: int = bitFor(start); bit <= last; bit = (bit | 31) + 1) {
    store32(wordOf(bit), load32(wordOf(bit)) | maskOf(bit, last));
  }
}

export function unmark(start: int, end: int): void {
  const last: int = bitFor(end - 1);
  for (let bit: int = bitFor(start); bit <= last; bit = (bit | 31) + 1) {
    if (load32(wordOf(bit)) !== 0) store32(wordOf(bit), load32(wordOf(bit)) & ~maskOf(bit, last));
  }
}

export function anyMarked(start: int, end: int): boolean {
  const last: int = bitFor(end - 1);
  for (let bit: int = bitFor(start); bit <= last; bit = (bit | 31) + 1) {
    if ((load32(wordOf(bit)) & maskOf(bit, last)) !== 0) return true;
  }
  return false;
}
