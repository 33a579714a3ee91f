// The functions of `Object`.
import { toText } from "./conversions.js";
import { checkIsObject, keysOf } from "./keys.js";
import { hasSignBit } from "./numbers/arithmetic.js";
import { sameValueZero } from "./operators.js";
import { getElement, isOwnProperty, setElement } from "./properties.js";

export function keys(object: unknown): string[] {
  checkIsObject(object);
  return keysOf(object);
}

export function values(object: unknown): unknown[] {
  return keys(object).map((key: string): unknown => getElement(object, key));
}

export function entries(object: unknown): unknown[][] {
  return keys(object).map((key: string): unknown[] => [key, getElement(object, key)]);
}

export function assign(target: unknown, ...sources: unknown[]): unknown {
  for (const source of sources) {
    for (const key of keysOf(source)) setElement(target, key, getElement(source, key));
  }
  return target;
}

export function hasOwn(object: unknown, key: unknown): boolean {
  return isOwnProperty(object, toText(key));
}

export function is(left: unknown, right: unknown): boolean {
  if (typeof left === "number" && typeof right === "number" && left === right) {
    return hasSignBit(left) === hasSignBit(right);
  }
  return sameValueZero(left, right);
}
