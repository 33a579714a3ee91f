// Turns a trace's events into steps of the spec.
//
// A trace does not say which messages the network lost. But one that is not received again before it
// is sent again might as well have been, so the spec's Lose step takes it, and the state stays small.
import { formatValue, type Value } from "../tla/value.js";
import { ACTIONS, pageRequest, type Fields } from "./actions.js";
import type { TraceEvent } from "./format.js";

export interface TraceStep {
  readonly action: string;
  readonly args: Value[];
}

function isMessage(value: Value): boolean {
  return typeof value === "object" && "type" in value;
}

export class TraceSteps {
  /** One for each event. */
  readonly steps: readonly TraceStep[];
  /** The spec's `Pages`: just those that the trace names. */
  readonly pages = new Set<number>();
  /** By a message's text, the events that receive it or send it, last first. */
  private readonly uses = new Map<string, { index: number; receives: boolean }[]>();
  private readonly texts = new WeakMap<object, string>();

  constructor(events: readonly TraceEvent[]) {
    this.steps = events.map((event) => ({ action: event.action, args: ACTIONS[event.action].args(event as Fields) }));
    for (let index = events.length - 1; index >= 0; index--) {
      const { action, station, page, pages = [], values = [] } = events[index];
      for (const named of [page, ...pages, ...values.map(([written]) => written)]) {
        if (named !== undefined) this.pages.add(named);
      }
      const received = this.steps[index].args.find(isMessage);
      if (received !== undefined) this.addUse(received, index, true);
      // The only message that recurs all through a trace: the others have a number or a turn.
      if (action === "RequestPage") this.addUse(pageRequest(station, page as number), index, false);
    }
  }

  /** Whether the message must stay in the network after that event. Ask in the order of the events. */
  isNeededAfter(index: number, message: Value): boolean {
    const uses = this.uses.get(this.textOf(message)) ?? [];
    while (uses.length > 0 && uses[uses.length - 1].index <= index) uses.pop();
    return uses.at(-1)?.receives === true;
  }

  private addUse(message: Value, index: number, receives: boolean): void {
    const text = this.textOf(message);
    const uses = this.uses.get(text) ?? [];
    uses.push({ index, receives });
    this.uses.set(text, uses);
  }

  private textOf(message: Value): string {
    const text = this.texts.get(message as object) ?? formatValue(message);
    this.texts.set(message as object, text);
    return text;
  }
}
