// `Object`. The class has no instances: its methods are those that every value inherits.
import type { int } from "../int.js";
import { descriptorFor } from "../intrinsics.js";
import { Kind } from "../layout.js";
import { isSameWord, kindOf, toText } from "./conversions.js";
import { isListKind } from "./elements.js";
import { unsupported } from "./errors.js";
import { type Descriptor } from "./heap.js";
import { forEachEntry } from "./iterators.js";
import { checkIsObject, keysOf } from "./keys.js";
import { isNotANumber, strictEquals } from "./operators.js";
import { getElement, getProperty, isOwnProperty, NO_CACHE, setElement } from "./properties.js";
import { tagOf } from "./tags.js";

export class RootObject {
  static readonly KIND = Kind.Primitive;

  static create(): object {
    return {};
  }

  static keys(object: unknown): string[] {
    checkIsObject(object);
    return keysOf(object);
  }

  static values(object: unknown): unknown[] {
    return RootObject.keys(object).map((key: string): unknown => getElement(object, key));
  }

  static entries(object: unknown): unknown[][] {
    return RootObject.keys(object).map((key: string): unknown[] => [key, getElement(object, key)]);
  }

  static fromEntries(entries: unknown): object {
    const object = {};
    forEachEntry(entries, (key: unknown, value: unknown): unknown => setElement(object, key, value));
    return object;
  }

  static assign(target: unknown, ...sources: unknown[]): unknown {
    for (const source of sources) {
      for (const key of keysOf(source)) setElement(target, key, getElement(source, key));
    }
    return target;
  }

  static hasOwn(object: unknown, key: unknown): boolean {
    return isOwnProperty(object, toText(key));
  }

  static is(left: unknown, right: unknown): boolean {
    if (typeof left === "number") return isSameWord(left, right) || (isNotANumber(left) && isNotANumber(right));
    return strictEquals(left, right);
  }

  toString(): string {
    const kind: int = kindOf(this);
    if (tagOf(this) !== "") return `[object ${tagOf(this)}]`;
    if (kind === Kind.Object) return "[object Object]";
    return unsupported(kind === Kind.Function ? "a function as text" : "Object's toString on this value");
  }

  valueOf(): unknown {
    return this;
  }

  hasOwnProperty(key: unknown): boolean {
    return isOwnProperty(this, toText(key));
  }
}

// What Node has and the library lacks. The compiler refuses these by type, but a cast or a key gets past it.
const MISSING_FROM_ALL = " constructor __proto__ isPrototypeOf propertyIsEnumerable toLocaleString ";
const MISSING_FROM_LISTS = " toReversed toSorted toSpliced with ";
const MISSING_FROM_STRINGS =
  " isWellFormed localeCompare match matchAll normalize search toLocaleLowerCase toLocaleUpperCase toWellFormed ";
const MISSING_FROM_FUNCTIONS = " apply bind call length prototype ";
const MISSING_FROM_ERRORS = " stack ";

function isAmong(words: string, name: string): boolean {
  if (name.length === 0 || name.includes(" ")) return false;
  for (let at: int = words.indexOf(name); at > 0; at = words.indexOf(name, at + 1)) {
    if (words[at - 1] === " " && words[at + name.length] === " ") return true;
  }
  return false;
}

function missingFrom(kind: int): string {
  if (kind === Kind.String) return MISSING_FROM_STRINGS;
  if (kind === Kind.Function) return MISSING_FROM_FUNCTIONS;
  if (kind === Kind.Error) return MISSING_FROM_ERRORS;
  return isListKind(kind) ? MISSING_FROM_LISTS : "";
}

/** The last step of a look-up on a value of this kind. */
export function inheritedProperty(kind: int, name: string): unknown {
  if (isAmong(MISSING_FROM_ALL, name) || isAmong(missingFrom(kind), name)) unsupported(`the property "${name}"`);
  for (const member of (descriptorFor(RootObject) as Descriptor).members) {
    if (member.name === name) return member.method;
  }
  return undefined;
}

/** Whether the program has given the object a `toString`. */
export function hasOwnText(object: unknown): boolean {
  if (kindOf(object) !== Kind.Object) return false;
  const method = getProperty(object, "toString", NO_CACHE);
  return kindOf(method) === Kind.Function && method !== inheritedProperty(Kind.Object, "toString");
}
