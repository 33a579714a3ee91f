// The names of things: which keys are indices, an object's keys in order, and a class's name.
import type { int } from "../int.js";
import { truncate } from "../intrinsics.js";
import { Kind } from "../layout.js";
import { isNullish, isPrimitive, kindOf, toText } from "./conversions.js";
import { hasElement, MAX_ARRAY_LENGTH } from "./elements.js";
import { unsupported } from "./errors.js";
import { type Descriptor, descriptorOf, type Member, type Sequence } from "./heap.js";
import { gainedBy, hasLength, isField, isInitialized, showsFields } from "./properties.js";
import { mergeSort } from "./sort.js";
import { unitAt } from "./text.js";

export const NO_INDEX: int = -1;
const DIGIT_ZERO: int = 0x30;
/** The library's classes have this after the name that programs know them by. */
const LIBRARY_SUFFIX = "Object";

/** The array index that a number or a string stands for, or NO_INDEX. */
export function indexOfKey(key: unknown): int {
  if (typeof key === "number") {
    return key >= 0 && key < MAX_ARRAY_LENGTH && truncate(key) === key ? truncate(key) : NO_INDEX;
  }
  if (typeof key !== "string" || key.length === 0) return NO_INDEX;
  let index: int = 0;
  for (let i: int = 0; i < key.length; i++) {
    const digit: int = unitAt(key, i) - DIGIT_ZERO;
    if (digit < 0 || digit > 9 || (i > 0 && index === 0)) return NO_INDEX;
    index = index * 10 + digit;
    if (index >= MAX_ARRAY_LENGTH) return NO_INDEX;
  }
  return index;
}

export function classNameOf(descriptor: Descriptor): string {
  return descriptor.kind === Kind.Object ? descriptor.name : descriptor.name.slice(0, -LIBRARY_SUFFIX.length);
}

/** Rejects the values that have no own properties to ask about, or whose own ones are not modelled. */
export function checkIsObject(value: unknown): void {
  if (isNullish(value)) throw new TypeError("Cannot convert undefined or null to object");
  if (kindOf(value) === Kind.Error) unsupported("asking for an error's own properties");
}

function isKey(object: unknown, member: Member): boolean {
  return showsFields(kindOf(object)) && isField(member) && !member.hidden && isInitialized(object, member);
}

export function initializedFieldCount(object: unknown): int {
  let count: int = 0;
  for (let level: Descriptor | undefined = descriptorOf(object); level !== undefined; level = level.parent) {
    for (const member of level.members) {
      if (isKey(object, member)) count++;
    }
  }
  return count;
}

function declaredKeysOf(object: unknown): string[] {
  const levels: Descriptor[] = [];
  for (let level: Descriptor | undefined = descriptorOf(object); level !== undefined; level = level.parent) {
    levels.push(level);
  }
  const keys: string[] = [];
  for (const level of levels.reverse()) {
    for (const member of level.members) {
      if (isKey(object, member)) keys.push(member.name);
    }
  }
  return keys;
}

function precedesAsKey(later: unknown, earlier: unknown): boolean {
  const index: int = indexOfKey(later);
  return index !== NO_INDEX && (indexOfKey(earlier) === NO_INDEX || index < indexOfKey(earlier));
}

/** The own keys other than a list's indices: integers ascending, then the rest as they were added. */
export function namedKeysOf(object: unknown): string[] {
  if (isPrimitive(object)) return [];
  const keys = declaredKeysOf(object);
  const gained = gainedBy(object);
  for (let i: int = 0; gained !== undefined && i < gained.names.length; i++) {
    keys.splice(gained.fieldsBefore[i] + i, 0, gained.names[i]);
  }
  return mergeSort(keys, precedesAsKey) as string[];
}

/** What `for...in` visits. */
export function keysOf(object: unknown): string[] {
  if (isNullish(object)) return [];
  checkIsObject(object);
  if (!hasLength(kindOf(object))) return namedKeysOf(object);
  const list = object as Sequence;
  const indices: string[] = [];
  for (let i: int = 0; i < list.length; i++) {
    if (hasElement(list, i)) indices.push(toText(i));
  }
  return indices.concat(namedKeysOf(object));
}
