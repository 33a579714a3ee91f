// The methods that arrays and typed arrays share. Every method here is one that programs may call.
import type { int } from "../int.js";
import { framePointer } from "../intrinsics.js";
import { Kind } from "../layout.js";
import { newArray } from "./array.js";
import {
  type Callback,
  isNullish,
  kindOf,
  relativeIndex,
  toBoolean,
  toCallback,
  toInteger,
  toNumber,
  toText,
} from "./conversions.js";
import { clearSlots, hasElement, moveElements, readElement, writeElement } from "./elements.js";
import { descriptorOf, Sequence } from "./heap.js";
import { ListIterator, Part } from "./iterators.js";
import { hasSignBit } from "./numbers/arithmetic.js";
import { hasOwnText } from "./object.js";
import { sameValueZero, strictEquals } from "./operators.js";
import { checkRecursion } from "./recursion.js";
import { mergeSort, type Precedes } from "./sort.js";
import { TextBuilder } from "./text-builder.js";
import { compareText, NOT_FOUND } from "./text.js";
import { newTypedArray } from "./typed-array.js";

function newListLike(list: List, length: int): List {
  if (kindOf(list) === Kind.Array) return newArray(length) as unknown as List;
  return newTypedArray(descriptorOf(list), length);
}

/** `open` holds the lists that are being joined further out. One that contains itself is empty there. */
function joinList(text: TextBuilder, list: List, separator: string, open: List[], outermost: int): void {
  if (open.includes(list)) return;
  checkRecursion(outermost);
  open.push(list);
  const length: int = list.length;
  for (let i: int = 0; i < length; i++) {
    if (i > 0) text.add(separator);
    const element = readElement(list, i);
    if (element instanceof List && !hasOwnText(element)) joinList(text, element, ",", open, outermost);
    else if (!isNullish(element)) text.add(toText(element));
  }
  open.pop();
}

/** The first element that passes, or its index, going by `step` from one end. */
function search(list: List, passes: Callback, step: int, wantsIndex: boolean): unknown {
  const length: int = list.length;
  for (let i: int = step > 0 ? 0 : length - 1; i >= 0 && i < length; i += step) {
    const element = readElement(list, i);
    if (!toBoolean(passes(element, i, list))) continue;
    if (wantsIndex) return i;
    return element;
  }
  if (wantsIndex) return NOT_FOUND;
  return undefined;
}

function hasVerdict(list: List, passes: Callback, verdict: boolean): boolean {
  const length: int = list.length;
  for (let i: int = 0; i < length; i++) {
    if (hasElement(list, i) && toBoolean(passes(readElement(list, i), i, list)) === verdict) return true;
  }
  return false;
}

function fold(list: List, reducer: unknown, initial: unknown[], step: int): unknown {
  const combine = toCallback(reducer);
  const length: int = list.length;
  let started = initial.length > 0;
  let result = started ? initial[0] : undefined;
  for (let i: int = step > 0 ? 0 : length - 1; i >= 0 && i < length; i += step) {
    if (!hasElement(list, i)) continue;
    result = started ? combine(result, readElement(list, i), i, list) : readElement(list, i);
    started = true;
  }
  if (!started) throw new TypeError("Reduce of empty array with no initial value");
  return result;
}

function precedesAsText(later: unknown, earlier: unknown): boolean {
  return compareText(toText(later), toText(earlier)) < 0;
}

/** With -0 before 0, and NaN last. */
function precedesAsNumber(later: unknown, earlier: unknown): boolean {
  const a: number = toNumber(later);
  const b: number = toNumber(earlier);
  if (a === b) return hasSignBit(a) && !hasSignBit(b);
  return a < b || (a === a && b !== b);
}

function orderOf(list: List, comparator: unknown): Precedes {
  if (comparator === undefined) return kindOf(list) === Kind.Array ? precedesAsText : precedesAsNumber;
  if (kindOf(comparator) !== Kind.Function) {
    throw new TypeError("The comparison function must be either a function or undefined");
  }
  const compare = toCallback(comparator);
  return (later: unknown, earlier: unknown): boolean => toNumber(compare(later, earlier)) < 0;
}

export class List extends Sequence {
  [Symbol.iterator](): unknown {
    return this.values();
  }

  keys(): unknown {
    return new ListIterator(this, Part.Key);
  }

  values(): unknown {
    return new ListIterator(this, Part.Value);
  }

  entries(): unknown {
    return new ListIterator(this, Part.Entry);
  }

  at(position: unknown): unknown {
    const index: int = toInteger(position);
    return readElement(this, index < 0 ? index + this.length : index);
  }

  indexOf(wanted: unknown, start: unknown): number {
    for (let i: int = relativeIndex(start, this.length, 0); i < this.length; i++) {
      if (hasElement(this, i) && strictEquals(readElement(this, i), wanted)) return i;
    }
    return NOT_FOUND;
  }

  lastIndexOf(wanted: unknown, ...start: unknown[]): number {
    const given: int = start.length === 0 ? -1 : toInteger(start[0]);
    for (let i: int = given < 0 ? given + this.length : Math.min(given, this.length); i >= 0; i--) {
      if (hasElement(this, i) && strictEquals(readElement(this, i), wanted)) return i;
    }
    return NOT_FOUND;
  }

  includes(wanted: unknown, start: unknown): boolean {
    for (let i: int = relativeIndex(start, this.length, 0); i < this.length; i++) {
      if (sameValueZero(readElement(this, i), wanted)) return true;
    }
    return false;
  }

  join(separator: unknown): string {
    const text = new TextBuilder();
    joinList(text, this, separator === undefined ? "," : toText(separator), [], framePointer());
    return text.finish();
  }

  override toString(): string {
    return this.join(undefined);
  }

  slice(start: unknown, end: unknown): List {
    const first: int = relativeIndex(start, this.length, 0);
    const count: int = Math.max(relativeIndex(end, this.length, this.length) - first, 0);
    const result = newListLike(this, count);
    moveElements(result, 0, this, first, count);
    return result;
  }

  copyWithin(target: unknown, start: unknown, end: unknown): List {
    const length: int = this.length;
    const to: int = relativeIndex(target, length, 0);
    const from: int = relativeIndex(start, length, 0);
    moveElements(this, to, this, from, relativeIndex(end, length, length) - from);
    return this;
  }

  reverse(): List {
    for (let low: int = 0, high: int = this.length - 1; low < high; low++, high--) {
      const isHole = !hasElement(this, low);
      const element = readElement(this, low);
      moveElements(this, low, this, high, 1);
      if (isHole) clearSlots(this, high, high + 1);
      else writeElement(this, high, element);
    }
    return this;
  }

  /** Undefined elements go last, and holes after those. */
  sort(comparator: unknown): List {
    const precedes = orderOf(this, comparator);
    const length: int = this.length;
    const defined: unknown[] = [];
    let present: int = 0;
    for (let i: int = 0; i < length; i++) {
      if (hasElement(this, i)) present++;
      if (readElement(this, i) !== undefined) defined.push(readElement(this, i));
    }
    const sorted = mergeSort(defined, precedes);
    for (let i: int = 0; i < present; i++) writeElement(this, i, i < sorted.length ? sorted[i] : undefined);
    clearSlots(this, present, length);
    return this;
  }

  forEach(action: unknown, receiver: unknown): void {
    const visit = toCallback(action, receiver);
    const length: int = this.length;
    for (let i: int = 0; i < length; i++) {
      if (hasElement(this, i)) visit(readElement(this, i), i, this);
    }
  }

  map(mapper: unknown, receiver: unknown): List {
    const transform = toCallback(mapper, receiver);
    const result = newListLike(this, this.length);
    for (let i: int = 0; i < result.length; i++) {
      if (hasElement(this, i)) writeElement(result, i, transform(readElement(this, i), i, this));
    }
    return result;
  }

  filter(test: unknown, receiver: unknown): List {
    const passes = toCallback(test, receiver);
    const length: int = this.length;
    const kept: unknown[] = [];
    for (let i: int = 0; i < length; i++) {
      const element = readElement(this, i);
      if (hasElement(this, i) && toBoolean(passes(element, i, this))) kept.push(element);
    }
    if (kindOf(this) === Kind.Array) return kept as unknown as List;
    const result = newListLike(this, kept.length);
    for (let i: int = 0; i < kept.length; i++) writeElement(result, i, kept[i]);
    return result;
  }

  find(test: unknown, receiver: unknown): unknown {
    return search(this, toCallback(test, receiver), 1, false);
  }

  findIndex(test: unknown, receiver: unknown): unknown {
    return search(this, toCallback(test, receiver), 1, true);
  }

  findLast(test: unknown, receiver: unknown): unknown {
    return search(this, toCallback(test, receiver), -1, false);
  }

  findLastIndex(test: unknown, receiver: unknown): unknown {
    return search(this, toCallback(test, receiver), -1, true);
  }

  some(test: unknown, receiver: unknown): boolean {
    return hasVerdict(this, toCallback(test, receiver), true);
  }

  every(test: unknown, receiver: unknown): boolean {
    return !hasVerdict(this, toCallback(test, receiver), false);
  }

  reduce(reducer: unknown, ...initial: unknown[]): unknown {
    return fold(this, reducer, initial, 1);
  }

  reduceRight(reducer: unknown, ...initial: unknown[]): unknown {
    return fold(this, reducer, initial, -1);
  }
}
