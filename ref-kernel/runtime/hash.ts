// Hashes of values, as unsigned 32-bit integers. An object in the nursery moves, so its hash is drawn when it first
// becomes a key, and is kept in its header. Any other has the hash of its address: making it a key does not write it,
// and no rollback can take its hash away. Looking a key up never writes.
import { HEAP_END } from "../address-map.js";
import type { int } from "../int.js";
import { addressOf, highWord, loadValue, lowWord, storeValue, truncate } from "../intrinsics.js";
import { GAINED_OFFSET } from "../layout.js";
import { isPrimitive } from "./conversions.js";
import { gainedBy } from "./own-properties.js";
import { randomWord, scramble } from "./random.js";
import { unitAt } from "./text.js";

/** Of an object in the nursery that has never been a key. */
export const NO_HASH: int = -1;
// FNV-1a, over UTF-16 units.
const FNV_BASIS: int = 0x811c_9dc5;
const FNV_PRIME: int = 0x0100_0193;

export function hashOfText(text: string): int {
  let hash: int = FNV_BASIS;
  for (let i: int = 0; i < text.length; i++) hash = Math.imul(hash ^ unitAt(text, i), FNV_PRIME);
  return scramble(hash);
}

/** Both zeros have one hash, and so have all NaNs. */
function hashOfNumber(value: number): int {
  return value === 0 || value !== value ? 0 : scramble(scramble(highWord(value)) ^ lowWord(value));
}

function hashOfObject(object: unknown): int {
  const stored = storedHash(object);
  if (typeof stored === "number") return truncate(stored);
  return addressOf(object) < HEAP_END ? scramble(addressOf(object)) : NO_HASH;
}

function storedHash(object: unknown): unknown {
  const gained = gainedBy(object);
  return gained === undefined ? loadValue(addressOf(object) + GAINED_OFFSET) : gained.identity;
}

/** Equal for values that are the same by SameValueZero. */
export function hashOf(value: unknown): int {
  if (typeof value === "number") return hashOfNumber(value);
  if (typeof value === "string") return hashOfText(value);
  // The words of undefined, null, false and true are small constants.
  return isPrimitive(value) ? addressOf(value) : hashOfObject(value);
}

/** For an object whose hash is NO_HASH. */
export function assignHash(object: unknown): int {
  return storeHash(object, randomWord());
}

/** For a copy of the object that was at `address` in the heap. */
export function inheritHash(copy: unknown, address: int): void {
  if (typeof storedHash(copy) !== "number") storeHash(copy, scramble(address));
}

function storeHash(object: unknown, hash: int): int {
  const gained = gainedBy(object);
  if (gained === undefined) storeValue(addressOf(object) + GAINED_OFFSET, hash);
  else gained.identity = hash;
  return hash;
}
