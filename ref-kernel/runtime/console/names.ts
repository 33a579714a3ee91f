// What the console calls an object, and how it describes a function or an error.
import type { int } from "../../int.js";
import { Kind } from "../../layout.js";
import { ClassObject, isGlobalNamespace, linkedPrototype, Prototype, prototypeOf } from "../classes.js";
import { isNullish, kindOf, toBoolean, toText } from "../conversions.js";
import { GeneratorFunction } from "../functions.js";
import { descriptorOf } from "../heap.js";
import { Stepper } from "../iteration.js";
import { classNameOf } from "../keys.js";
import { isOwnProperty, ownAccessor } from "../own-properties.js";
import { getElement, hasProperty } from "../properties.js";
import { tagOf } from "../tags.js";

const NULL_PROTOTYPE = "[Object: null prototype]";

/** Of an object that has been linked to a prototype, the nearest that has a `constructor` says. */
function linkedNameOf(prototype: unknown): string {
  if (prototype === null) return NULL_PROTOTYPE;
  for (let level: unknown = prototype; level !== null; level = prototypeOf(level)) {
    if (!(level instanceof Prototype) && !isOwnProperty(level, "constructor")) continue;
    const owner = getElement(level, "constructor");
    const name = kindOf(owner) === Kind.Function ? toText(getElement(owner, "name")) : "";
    if (name !== "") return name;
  }
  return "Object <Complex prototype>";
}

function constructorNameOf(object: unknown): string {
  if (kindOf(object) === Kind.Function) return "Function";
  if (object instanceof Prototype) return isNullish(prototypeOf(object)) ? NULL_PROTOTYPE : "Object";
  if (linkedPrototype(object) !== undefined) return linkedNameOf(linkedPrototype(object));
  const name = object instanceof Stepper || isGlobalNamespace(object) ? "" : classNameOf(descriptorOf(object));
  return name === "" ? "Object" : name;
}

/** As in "Point", "Map(2)" and "Cache(2) [Map]". `size` is empty, or has its parentheses. */
export function titleOf(object: unknown, size: string): string {
  const name = constructorNameOf(object);
  const tag = tagOf(object);
  return tag === "" || tag === name ? name + size : `${name}${size} [${tag}]`;
}

function printsAsClass(made: ClassObject): boolean {
  // The library's classes are functions in Node.
  return made.prototype instanceof Prototype ? made.tableAddress !== 0 : !made.printsAsFunction;
}

export function describeFunction(closure: unknown): string {
  const name = toText(getElement(closure, "name"));
  if (closure instanceof ClassObject && printsAsClass(closure)) {
    const parent = closure.parent === undefined ? "" : toText(getElement(closure.parent, "name"));
    return `[class ${name === "" ? "(anonymous)" : name}${parent === "" ? "" : ` extends ${parent}`}]`;
  }
  const kind = closure instanceof GeneratorFunction ? "GeneratorFunction" : "Function";
  return name === "" ? `[${kind} (anonymous)]` : `[${kind}: ${name}]`;
}

/** Undefined unless the object has an accessor of its own under this key. */
export function describeAccessor(object: unknown, key: string): string | undefined {
  const accessor = ownAccessor(object, key);
  if (accessor === undefined) return undefined;
  if (accessor.getter === undefined) return "[Setter]";
  return accessor.setter === undefined ? "[Getter]" : "[Getter/Setter]";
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
