// What the console calls an object, and how it describes a function or an error.
import type { int } from "../../int.js";
import { Kind } from "../../layout.js";
import { isNullish, kindOf, toBoolean, toText } from "../conversions.js";
import { descriptorOf } from "../heap.js";
import { Stepper } from "../iteration.js";
import { classNameOf } from "../keys.js";
import { getElement, hasProperty } from "../properties.js";
import { tagOf } from "../tags.js";

function constructorNameOf(object: unknown): string {
  if (kindOf(object) === Kind.Function) return "Function";
  const name = object instanceof Stepper ? "" : classNameOf(descriptorOf(object));
  return name === "" ? "Object" : name;
}

/** As in "Point", "Map(2)" and "Cache(2) [Map]". `size` is empty, or has its parentheses. */
export function titleOf(object: unknown, size: string): string {
  const name = constructorNameOf(object);
  const tag = tagOf(object);
  return tag === "" || tag === name ? name + size : `${name}${size} [${tag}]`;
}

export function describeFunction(closure: unknown): string {
  const name = toText(getElement(closure, "name"));
  return name === "" ? "[Function (anonymous)]" : `[Function: ${name}]`;
}

function stackOf(error: unknown): string {
  const stack = getElement(error, "stack");
  return toText(toBoolean(stack) ? stack : error);
}

/** Leaves out what the stack shows already. */
export function keysOfError(error: unknown, keys: string[]): string[] {
  const stack = stackOf(error);
  const shown: string[] = [];
  for (const key of keys) {
    const isStandard = key === "name" || key === "message" || key === "stack";
    if (!isStandard || !stack.includes(toText(getElement(error, key)))) shown.push(key);
  }
  return shown;
}

/** What Node shows of an error in brackets, since it is not among the keys. */
export function unlistedKeysOfError(error: unknown, keys: string[]): string[] {
  const unlisted: string[] = [];
  if (hasProperty(error, "cause") && !keys.includes("cause")) unlisted.push("cause");
  if (kindOf(getElement(error, "errors")) === Kind.Array && !keys.includes("errors")) unlisted.push("errors");
  return unlisted;
}

/** A subclass that has kept its parent's `name` is shown under its own. */
function withClassName(error: unknown, stack: string): string {
  const given = getElement(error, "name");
  const name = isNullish(given) ? "Error" : toText(given);
  const title = titleOf(error, "");
  const startsWithName = stack === name || stack.startsWith(`${name}:`) || stack.startsWith(`${name}\n`);
  if (!name.endsWith("Error") || !startsWithName) return stack;
  return (title.includes(name) ? title : `${title} [${name}]`) + stack.slice(name.length);
}

export function describeError(error: unknown, indent: int): string {
  const stack = withClassName(error, stackOf(error));
  const text = stack.includes("\n    at") ? stack : `[${stack}]`;
  return text.replaceAll("\n", `\n${" ".repeat(indent)}`);
}
