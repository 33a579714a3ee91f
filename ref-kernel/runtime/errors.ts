// The Error classes, and throwing. As in Node, an error's message, cause and errors are properties of its own that are
// not enumerable, and its name is inherited until it is assigned.
import type { int } from "../int.js";
import { framePointer, load64, resumeAt } from "../intrinsics.js";
import { Attribute, Kind, SLOT_BYTES } from "../layout.js";
import { Backtrace, outermostLibraryFrame } from "./backtrace.js";
import { handlerAt, NO_HANDLER } from "./call-sites.js";
import { inspect } from "./console/inspect.js";
import { isPrimitive, toText } from "./conversions.js";
import { descriptorOf } from "./heap.js";
import { isFinished, stepperOf } from "./iteration.js";
import { defineProperty, gainedBy, isOwnProperty } from "./own-properties.js";
import { getProperty, hasProperty, NO_CACHE } from "./properties.js";
import { NO_ENTRY } from "./property-table.js";
import { checkRecursion } from "./recursion.js";
import { services } from "./services.js";

/** Of the first part of an uncaught error's report. */
const MAX_REPORT_LENGTH: int = 20_000;
const STANDARD_ERROR: int = 2;
const EXIT_FAILURE: int = 1;

function partOf(error: unknown, key: string, fallback: string): string {
  const value = getProperty(error, key, NO_CACHE);
  // An object may lead back to the error.
  if (!isPrimitive(value)) checkRecursion(outermostLibraryFrame());
  return value === undefined ? fallback : toText(value);
}

function summaryOf(error: unknown): string {
  const name = partOf(error, "name", "Error");
  const message = partOf(error, "message", "");
  return name.length === 0 || message.length === 0 ? name + message : `${name}: ${message}`;
}

// Compiled code calls a class's accessors without asking whether the object has a property of its own.

function readOwnOr(error: ErrorObject, key: string, inherited: string): unknown {
  return isOwnProperty(error, key) ? getProperty(error, key, NO_CACHE) : inherited;
}

function assignOwn(error: ErrorObject, key: string, value: unknown): void {
  const table = gainedBy(error);
  const entry: int = table === undefined ? NO_ENTRY : table.find(key);
  const attributes: int = table === undefined || entry === NO_ENTRY ? Attribute.None : table.attributesAt(entry);
  defineProperty(error, key, value, attributes & Attribute.Unlisted);
}

export class ErrorObject {
  static readonly KIND = Kind.Error;
  backtrace = new Backtrace();
  /** As in Node, it is made when it is first read, from the name and the message of that time. */
  private stackText: string | undefined = undefined;

  constructor(message?: unknown, options?: unknown) {
    if (message !== undefined) defineProperty(this, "message", toText(message), Attribute.Unlisted);
    if (!isPrimitive(options) && hasProperty(options, "cause")) {
      defineProperty(this, "cause", getProperty(options, "cause", NO_CACHE), Attribute.Unlisted);
    }
  }

  static convert(message?: unknown, options?: unknown): unknown {
    return new ErrorObject(message, options);
  }

  /** V8's. The calls that `_above` would hide are those of the target's constructors, which are always hidden. */
  static captureStackTrace(target: unknown, _above?: unknown): void {
    if (isPrimitive(target)) throw new TypeError(`Invalid argument ${toText(target)}`);
    const backtrace = new Backtrace();
    if (target instanceof ErrorObject) target.backtrace = backtrace;
    defineProperty(target, "stack", summaryOf(target) + backtrace.linesFor(descriptorOf(target)), Attribute.Unlisted);
  }

  get name(): unknown {
    return readOwnOr(this, "name", this.standardName());
  }

  set name(value: unknown) {
    assignOwn(this, "name", value);
  }

  get message(): unknown {
    return readOwnOr(this, "message", "");
  }

  set message(value: unknown) {
    assignOwn(this, "message", value);
  }

  get stack(): unknown {
    if (isOwnProperty(this, "stack")) return getProperty(this, "stack", NO_CACHE);
    this.stackText ??= summaryOf(this) + this.backtrace.linesFor(descriptorOf(this));
    return this.stackText;
  }

  set stack(value: unknown) {
    defineProperty(this, "stack", value, Attribute.Unlisted);
  }

  toString(): string {
    return summaryOf(this);
  }

  protected standardName(): string {
    return "Error";
  }
}

export class EvalErrorObject extends ErrorObject {
  static override convert(message?: unknown, options?: unknown): unknown {
    return new EvalErrorObject(message, options);
  }

  protected override standardName(): string {
    return "EvalError";
  }
}

export class RangeErrorObject extends ErrorObject {
  static override convert(message?: unknown, options?: unknown): unknown {
    return new RangeErrorObject(message, options);
  }

  protected override standardName(): string {
    return "RangeError";
  }
}

export class ReferenceErrorObject extends ErrorObject {
  static override convert(message?: unknown, options?: unknown): unknown {
    return new ReferenceErrorObject(message, options);
  }

  protected override standardName(): string {
    return "ReferenceError";
  }
}

export class SyntaxErrorObject extends ErrorObject {
  static override convert(message?: unknown, options?: unknown): unknown {
    return new SyntaxErrorObject(message, options);
  }

  protected override standardName(): string {
    return "SyntaxError";
  }
}

export class TypeErrorObject extends ErrorObject {
  static override convert(message?: unknown, options?: unknown): unknown {
    return new TypeErrorObject(message, options);
  }

  protected override standardName(): string {
    return "TypeError";
  }
}

export class URIErrorObject extends ErrorObject {
  static override convert(message?: unknown, options?: unknown): unknown {
    return new URIErrorObject(message, options);
  }

  protected override standardName(): string {
    return "URIError";
  }
}

export class AggregateErrorObject extends ErrorObject {
  constructor(errors: unknown, message?: unknown, options?: unknown) {
    super(message, options);
    const items: unknown[] = [];
    const stepper = stepperOf(errors);
    for (let item = stepper.step(); !isFinished(item); item = stepper.step()) items.push(item);
    defineProperty(this, "errors", items, Attribute.Unlisted);
  }

  static override convert(errors?: unknown, message?: unknown, options?: unknown): unknown {
    return new AggregateErrorObject(errors, message, options);
  }

  protected override standardName(): string {
    return "AggregateError";
  }
}

/** This may run the program's getters, which may throw. */
function headlineOf(value: unknown): string {
  try {
    return value instanceof ErrorObject ? summaryOf(value) : `Uncaught ${inspect(value)}`;
  } catch {
    return "Uncaught exception, which threw another when it was turned into text";
  }
}

/** What to tell the user of a thrown value: an error's name and message, and then where it was made. */
export function describeUncaught(value: unknown): string {
  const whole = headlineOf(value);
  const headline = whole.length > MAX_REPORT_LENGTH ? `${whole.slice(0, MAX_REPORT_LENGTH)}...` : whole;
  return value instanceof ErrorObject ? headline + value.backtrace.linesFor(descriptorOf(value)) : headline;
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
  if (name === "this") {
    throw new ReferenceError(
      "Must call super constructor in derived class before accessing 'this' or returning from derived constructor",
    );
  }
  throw new ReferenceError(`Cannot access '${name}' before initialization`);
}

/**
 * For what Node would do, the library does not, and the compiler could not foresee. It ends the program: one that
 * caught it would go on to a wrong answer.
 */
export function unsupported(what: string): never {
  services.print(STANDARD_ERROR, `${describeUncaught(new Error(`Plurix does not support ${what}`))}\n`);
  return services.exit(EXIT_FAILURE);
}
