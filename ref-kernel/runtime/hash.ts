// Hashes of values, as unsigned 32-bit integers. Objects move, so an object's hash is drawn when the object first
// becomes a key, and is kept in its header. Looking a key up never writes.
import { HEAP_BASE } from "../address-map.js";
import type { int } from "../int.js";
import { addressOf, highWord, loadValue, lowWord, storeValue, truncate } from "../intrinsics.js";
import { GAINED_OFFSET } from "../layout.js";
import { isPrimitive } from "./conversions.js";
import { descriptorOf } from "./heap.js";
import { gainedBy } from "./own-properties.js";
import { randomWord, scramble } from "./random.js";
import { unitAt } from "./text.js";

/** Of an object that has never been a key. */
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
  // A constant of the image cannot be written. Those that programs hold are functions and classes, which have names.
  if (addressOf(object) < HEAP_BASE) return hashOfText(descriptorOf(object).name);
  const gained = gainedBy(object);
  const stored = gained === undefined ? loadValue(addressOf(object) + GAINED_OFFSET) : gained.identity;
  return typeof stored === "number" ? truncate(stored) : NO_HASH;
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
  const hash: int = randomWord();
  const gained = gainedBy(object);
  if (gained === undefined) storeValue(addressOf(object) + GAINED_OFFSET, hash);
  else gained.identity = hash;
  return hash;
}
