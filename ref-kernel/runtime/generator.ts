// Generators. The compiler turns a body into a function that goes on from where its frame says, and returns at the next
// `yield`. The frame is an ordinary object, so a suspended generator is shared, rolled back and collected like any.
import type { int } from "../int.js";
import { callMethod } from "../intrinsics.js";
import { Resumption } from "../layout.js";
import { isNullish } from "./conversions.js";
import { finished, isDone, isFinished, iteratorOf, Stepper, stepperFor } from "./iteration.js";
import { findMethod, getProperty, NO_CACHE } from "./properties.js";
import { services } from "./services.js";

/** The parent of each generator function's frame, which adds what is live across a `yield`. */
export class Frame {
  /** What the body has returned. */
  result: unknown;
  /** The iterator of the `yield*` at which the body waits. */
  delegate: unknown;
}

/** Returns what it yields, or `finished()` on a return and at a `yield*`. */
type Body = (frame: Frame, how: int, sent: unknown) => unknown;

enum State {
  Unstarted,
  Suspended,
  Running,
  Done,
}

export class GeneratorObject extends Stepper {
  private state: State = State.Unstarted;

  constructor(
    private readonly body: Body,
    private readonly frame: Frame,
  ) {
    super();
    frame.result = undefined;
    frame.delegate = undefined;
  }

  step(): unknown {
    return this.resume(Resumption.Next, undefined);
  }

  override close(): void {
    this.resume(Resumption.Return, undefined);
  }

  override next(sent?: unknown): unknown {
    return this.resultOf(this.resume(Resumption.Next, sent));
  }

  return(value: unknown): unknown {
    return this.resultOf(this.resume(Resumption.Return, value));
  }

  throw(error: unknown): unknown {
    return this.resultOf(this.resume(Resumption.Throw, error));
  }

  private resultOf(item: unknown): unknown {
    return isFinished(item) ? { value: this.frame.result, done: true } : { value: item, done: false };
  }

  /** The next item, or `finished()` with the result in the frame. */
  private resume(how: Resumption, sent: unknown): unknown {
    if (this.state === State.Running) throw new TypeError("Generator is already running");
    if (this.state === State.Done || (this.state === State.Unstarted && how !== Resumption.Next)) {
      this.state = State.Done;
      if (how === Resumption.Throw) throw sent;
      this.frame.result = how === Resumption.Return ? sent : undefined;
      return finished();
    }
    this.state = State.Running;
    try {
      const item = this.run(how, sent);
      this.state = isFinished(item) ? State.Done : State.Suspended;
      return item;
    } catch (error) {
      this.state = State.Done;
      throw error;
    }
  }

  private run(firstHow: Resumption, firstSent: unknown): unknown {
    const frame = this.frame;
    let how: Resumption = firstHow;
    let sent = firstSent;
    for (;;) {
      if (frame.delegate !== undefined) {
        try {
          const item = this.forward(frame.delegate, how, sent);
          if (!isFinished(item)) return item;
          if (how === Resumption.Throw) how = Resumption.Next;
          sent = frame.result;
        } catch (error) {
          how = Resumption.Throw;
          sent = error;
        }
        frame.delegate = undefined;
      }
      const item = this.body(frame, how, sent);
      if (frame.delegate === undefined) return item;
      how = Resumption.Next;
      sent = undefined;
    }
  }

  /** Like `resume`, on the iterator of a `yield*`. */
  private forward(delegate: unknown, how: Resumption, sent: unknown): unknown {
    if (delegate instanceof GeneratorObject) {
      // A chain of delegates is as long as the program's recursion was deep, so it may overflow the stack.
      services.safepoint();
      const item = delegate.resume(how, sent);
      this.frame.result = delegate.frame.result;
      return item;
    }
    this.frame.result = how === Resumption.Return ? sent : undefined;
    if (how === Resumption.Next && delegate instanceof Stepper) return delegate.step();
    const name = how === Resumption.Next ? "next" : how === Resumption.Return ? "return" : "throw";
    if (how !== Resumption.Next && isNullish(getProperty(delegate, name, NO_CACHE))) {
      if (how === Resumption.Return) return finished();
      stepperFor(delegate).close();
      throw new TypeError("The iterator does not provide a 'throw' method.");
    }
    const result = callMethod(findMethod(delegate, name, NO_CACHE), delegate, sent);
    const hasEnded = isDone(result);
    this.frame.result = getProperty(result, "value", NO_CACHE);
    return hasEnded ? finished() : this.frame.result;
  }
}

export function newGenerator(body: unknown, frame: Frame): unknown {
  return new GeneratorObject(body as Body, frame);
}

/** The first half of `yield* iterable`. */
export function delegateTo(frame: Frame, iterable: unknown): void {
  frame.delegate = iteratorOf(iterable);
}

/** For a loop or a pattern that has no code to close an iterator, since its subject's type says that none needs it. */
export function unclosedStepperOf(iterable: unknown): Stepper {
  const iterator = iteratorOf(iterable);
  const mayClose = iterator instanceof GeneratorObject || !(iterator instanceof Stepper);
  if (mayClose && !isNullish(getProperty(iterator, "return", NO_CACHE))) {
    throw new TypeError("a value that is declared an array, a string, a Map or a Set is not one: declare it Iterable");
  }
  return stepperFor(iterator);
}
