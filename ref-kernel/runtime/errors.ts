// The Error classes, and throwing.
import type { int } from "../int.js";
import { framePointer, load64, resumeAt } from "../intrinsics.js";
import { Kind, SLOT_BYTES } from "../layout.js";
import { handlerAt, NO_HANDLER } from "./call-sites.js";
import { inspect } from "./console/inspect.js";
import { isPrimitive, toText } from "./conversions.js";
import { services } from "./services.js";

/** An object here could lead back to the error, and the library must not recurse without bound. */
function partOf(value: unknown, fallback: string): string {
  if (!isPrimitive(value)) unsupported("an object as an error's name or message");
  return value === undefined ? fallback : toText(value);
}

function summaryOf(error: ErrorObject): string {
  const name = partOf(error.name, "Error");
  const message = partOf(error.message, "");
  return name.length === 0 || message.length === 0 ? name + message : `${name}: ${message}`;
}

export class ErrorObject {
  static readonly KIND = Kind.Error;
  name: unknown = "Error";
  message: unknown;

  constructor(message?: unknown) {
    this.message = message === undefined ? "" : toText(message);
  }

  toString(): string {
    return summaryOf(this);
  }
}

export class RangeErrorObject extends ErrorObject {
  constructor(message?: unknown) {
    super(message);
    this.name = "RangeError";
  }
}

export class ReferenceErrorObject extends ErrorObject {
  constructor(message?: unknown) {
    super(message);
    this.name = "ReferenceError";
  }
}

export class SyntaxErrorObject extends ErrorObject {
  constructor(message?: unknown) {
    super(message);
    this.name = "SyntaxError";
  }
}

export class TypeErrorObject extends ErrorObject {
  constructor(message?: unknown) {
    super(message);
    this.name = "TypeError";
  }
}

export function describeUncaught(value: unknown): string {
  return value instanceof ErrorObject ? summaryOf(value) : `Uncaught ${inspect(value)}`;
}

/** Goes on at the handler of the nearest call that has one. A stack's first frame has no caller. */
export function throwValue(value: unknown): never {
  for (let frame: int = framePointer(); load64(frame) !== 0; frame = load64(frame)) {
    const handler: int = handlerAt(load64(frame + SLOT_BYTES));
    if (handler !== NO_HANDLER) resumeAt(frame, handler, value);
  }
  return services.uncaught(describeUncaught(value));
}

export function throwTypeError(message: string): never {
  throw new TypeError(message);
}

export function throwNotCallable(name: string): never {
  throw new TypeError(`${name} is not a function`);
}

export function throwUninitialized(name: string): never {
  throw new ReferenceError(`Cannot access '${name}' before initialization`);
}

/** For what Node would do, the library does not, and the compiler could not foresee. */
export function unsupported(what: string): never {
  throw new Error(`Plurix does not support ${what}`);
}
