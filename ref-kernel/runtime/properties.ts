// Properties by name or key. A look-up tries the descriptor's members, its parents', and then the
// object's table of gained properties. On a declared member it allocates nothing, so resident code
// may call through interfaces.
import type { int } from "../int.js";
import {
  addressOf,
  callMethod,
  descriptorFor,
  load64,
  loadValue,
  store32,
  store64,
  storeValue,
  truncate,
} from "../intrinsics.js";
import { CACHE_ANSWER_OFFSET, CACHE_DESCRIPTOR_OFFSET, EMPTY, GAINED_OFFSET, Kind, MemberKind } from "../layout.js";
import { toArrayLength } from "./array.js";
import { isNullish, isPrimitive, kindOf, toText } from "./conversions.js";
import { hasElement, isListKind, isTypedKind, readElement, resize, writeElement } from "./elements.js";
import { throwNotCallable, unsupported } from "./errors.js";
import { type Descriptor, descriptorOf, type Member, type Sequence } from "./heap.js";
import { checkIsObject, indexOfKey, initializedFieldCount, NO_INDEX } from "./keys.js";
import { BooleanObject, NumberObject } from "./number.js";
import { isSafeInteger } from "./numbers/arithmetic.js";
import { inheritedProperty } from "./object.js";
import { PropertyTable } from "./property-table.js";
import { textEquals, textOfUnit, unitAt } from "./text.js";

export const NO_CACHE: int = 0;

/** `value` is not undefined or null. */
function classOf(value: unknown): Descriptor {
  if (typeof value === "number") return descriptorFor(NumberObject) as Descriptor;
  if (typeof value === "boolean") return descriptorFor(BooleanObject) as Descriptor;
  return descriptorOf(value);
}

export function isField(member: Member): boolean {
  return member.kind === MemberKind.Field || member.kind === MemberKind.IntField;
}

/** The fields of other kinds are their representation, which no program may reach. */
export function showsFields(kind: int): boolean {
  return kind === Kind.Object || kind === Kind.Error;
}

export function hasLength(kind: int): boolean {
  return kind === Kind.String || isListKind(kind);
}

/**
 * The nearest member of that name. A field belongs to the object, so it wins over a method or accessor.
 * Of a getter and a setter in one class, the one whose kind is `preferred`.
 */
function findMember(descriptor: Descriptor, name: string, preferred: int): Member | undefined {
  let found: Member | undefined = undefined;
  for (let level: Descriptor | undefined = descriptor; level !== undefined; level = level.parent) {
    const settled = found !== undefined;
    const members = level.members;
    for (let i: int = 0; i < members.length; i++) {
      const member = members[i];
      if (member.hidden || !textEquals(member.name, name)) continue;
      if (isField(member)) {
        if (showsFields(descriptor.kind)) return member;
      } else if (!settled && (found === undefined || member.kind === preferred)) found = member;
    }
  }
  return found;
}

export function gainedBy(object: unknown): PropertyTable | undefined {
  if (isPrimitive(object) || load64(addressOf(object) + GAINED_OFFSET) === EMPTY) return undefined;
  const word = loadValue(addressOf(object) + GAINED_OFFSET);
  return typeof word === "number" ? undefined : (word as PropertyTable);
}

export function isInitialized(object: unknown, field: Member): boolean {
  return field.kind === MemberKind.IntField || load64(addressOf(object) + field.offset) !== EMPTY;
}

function remember(cache: int, descriptor: Descriptor, answer: int): void {
  if (cache === NO_CACHE) return;
  store32(cache + CACHE_DESCRIPTOR_OFFSET, 0);
  store32(cache + CACHE_ANSWER_OFFSET, answer);
  store32(cache + CACHE_DESCRIPTOR_OFFSET, addressOf(descriptor));
}

function readMember(object: unknown, member: Member, cache: int): unknown {
  switch (member.kind) {
    case MemberKind.Field:
      remember(cache, descriptorOf(object), member.offset);
      return isInitialized(object, member) ? loadValue(addressOf(object) + member.offset) : undefined;
    case MemberKind.IntField:
      return load64(addressOf(object) + member.offset);
    case MemberKind.Method:
      return member.method;
    case MemberKind.Getter:
      return callMethod(member.method, object, undefined);
    default:
      return undefined;
  }
}

function checkReadable(object: unknown, key: unknown): void {
  if (isNullish(object)) throw new TypeError(`Cannot read properties of ${toText(object)} (reading '${toText(key)}')`);
}

export function getProperty(object: unknown, name: string, cache: int): unknown {
  checkReadable(object, name);
  const descriptor = classOf(object);
  if (hasLength(descriptor.kind) && textEquals(name, "length")) return (object as Sequence).length;
  const member = findMember(descriptor, name, MemberKind.Getter);
  if (member !== undefined) return readMember(object, member, cache);
  const gained = gainedBy(object);
  if (gained !== undefined && gained.has(name)) return gained.get(name);
  if (descriptor.kind === Kind.Function && textEquals(name, "name")) return descriptor.name;
  if (hasLength(descriptor.kind) && indexOfKey(name) !== NO_INDEX) return getElement(object, indexOfKey(name));
  return inheritedProperty(descriptor.kind, name);
}

/** The closure to call for `object.name(...)`. */
export function findMethod(object: unknown, name: string, cache: int): unknown {
  checkReadable(object, name);
  const descriptor = classOf(object);
  const member = findMember(descriptor, name, MemberKind.Getter);
  if (member !== undefined && member.kind === MemberKind.Method) {
    remember(cache, descriptor, addressOf(member.method));
    return member.method;
  }
  const value = member === undefined ? getProperty(object, name, NO_CACHE) : readMember(object, member, NO_CACHE);
  return kindOf(value) === Kind.Function ? value : throwNotCallable(name);
}

function writeMember(object: unknown, member: Member, value: unknown, cache: int): void {
  switch (member.kind) {
    case MemberKind.Field:
      remember(cache, descriptorOf(object), member.offset);
      storeValue(addressOf(object) + member.offset, value);
      return;
    case MemberKind.IntField:
      if (typeof value !== "number" || !isSafeInteger(value)) throw new TypeError(`${member.name} must be an integer`);
      store64(addressOf(object) + member.offset, truncate(value));
      return;
    case MemberKind.Setter:
      callMethod(member.method, object, value);
      return;
    case MemberKind.Getter:
      throw new TypeError(`Cannot set property ${member.name}, which has only a getter`);
    default:
      // Compiled code calls a class's methods without asking the object.
      unsupported(`assigning to the method "${member.name}"`);
  }
}

function gain(object: unknown, name: string, value: unknown): void {
  // A function that captures nothing is a constant, which cannot be written.
  if (kindOf(object) === Kind.Function) unsupported("adding a property to a function");
  if (textEquals(name, "__proto__")) unsupported(`the property "${name}"`);
  const gained = gainedBy(object) ?? new PropertyTable();
  const word = loadValue(addressOf(object) + GAINED_OFFSET);
  if (typeof word === "number") gained.identity = word;
  storeValue(addressOf(object) + GAINED_OFFSET, gained);
  gained.set(name, value, initializedFieldCount(object));
}

export function setProperty(object: unknown, name: string, value: unknown, cache: int): void {
  if (isNullish(object)) throw new TypeError(`Cannot set properties of ${toText(object)} (setting '${name}')`);
  if (isPrimitive(object)) throw new TypeError(`Cannot set property '${name}' of a ${typeof object}`);
  const descriptor = descriptorOf(object);
  const member = findMember(descriptor, name, MemberKind.Setter);
  if (member !== undefined) writeMember(object, member, value, cache);
  else if (isListKind(descriptor.kind)) setListProperty(object as Sequence, name, value);
  else gain(object, name, value);
}

function setListProperty(list: Sequence, name: string, value: unknown): void {
  const isTyped = isTypedKind(kindOf(list));
  if (indexOfKey(name) !== NO_INDEX) writeElement(list, indexOfKey(name), value);
  else if (textEquals(name, "length")) {
    if (isTyped) throw new TypeError("Cannot set property length, which has only a getter");
    resize(list, toArrayLength(value));
  } else if (!isTyped || !isNumeric(name)) gain(list, name, value);
}

/** A typed array ignores every such name that is not one of its indices. */
function isNumeric(name: string): boolean {
  return textEquals(name, "-0") || textEquals(name, toText(Number(name)));
}

export function getElement(object: unknown, key: unknown): unknown {
  const kind: int = kindOf(object);
  if (typeof key === "number" && hasLength(kind)) {
    const index: int = indexOfKey(key);
    if (index !== NO_INDEX) {
      if (typeof object !== "string") return readElement(object as Sequence, index);
      return index < object.length ? textOfUnit(unitAt(object, index)) : undefined;
    }
    if (gainedBy(object) === undefined) return undefined;
  }
  checkReadable(object, key);
  return getProperty(object, toText(key), NO_CACHE);
}

export function setElement(object: unknown, key: unknown, value: unknown): void {
  const index: int = isListKind(kindOf(object)) ? indexOfKey(key) : NO_INDEX;
  if (index !== NO_INDEX) writeElement(object as Sequence, index, value);
  else setProperty(object, toText(key), value, NO_CACHE);
}

/** `key in object`. */
export function hasProperty(object: unknown, key: unknown): boolean {
  const name = toText(key);
  if (isPrimitive(object)) throw new TypeError(`Cannot use 'in' operator to search for '${name}' in ${toText(object)}`);
  const descriptor = descriptorOf(object);
  if (hasLength(descriptor.kind) && textEquals(name, "length")) return true;
  const member = findMember(descriptor, name, MemberKind.Getter);
  if (member !== undefined) return !isField(member) || isInitialized(object, member);
  if (descriptor.kind === Kind.Function && textEquals(name, "name")) return true;
  const gained = gainedBy(object);
  if (gained !== undefined && gained.has(name)) return true;
  if (hasLength(descriptor.kind) && hasElement(object as Sequence, indexOfKey(name))) return true;
  return inheritedProperty(descriptor.kind, name) !== undefined;
}

/** Whether the object has this as a field, an element or a gained property. */
export function isOwnProperty(object: unknown, name: string): boolean {
  checkIsObject(object);
  const descriptor = classOf(object);
  if (textEquals(name, "length") && (descriptor.kind === Kind.Array || descriptor.kind === Kind.String)) return true;
  const index: int = hasLength(descriptor.kind) ? indexOfKey(name) : NO_INDEX;
  if (index !== NO_INDEX) return hasElement(object as Sequence, index);
  const member = findMember(descriptor, name, MemberKind.Getter);
  if (member !== undefined) return isField(member) && isInitialized(object, member);
  const gained = gainedBy(object);
  return gained !== undefined && gained.has(name);
}

/** `value instanceof C`, given C's descriptor. */
export function isInstance(value: unknown, descriptor: Descriptor): boolean {
  if (isPrimitive(value)) return false;
  for (let level: Descriptor | undefined = descriptorOf(value); level !== undefined; level = level.parent) {
    if (level === descriptor) return true;
  }
  return false;
}
