// Gives a stack slot to each value that is ever stored. Values whose lifetimes do not overlap share one.
import type { Value } from "../ir/ir.js";
import type { Liveness } from "./liveness.js";
import { HOME, type MachineFunction, type Move, type Step } from "./machine.js";
import { stackMaps } from "./stack-maps.js";

export interface Slots {
  readonly count: number;
  readonly indexOf: ReadonlyMap<Value, number>;
  /** For each call, the slots that may hold a reference, but for the reserved ones. */
  readonly maps: ReadonlyMap<Step, readonly number[]>;
}

function storedValues(fn: MachineFunction): Set<Value> {
  const stored = new Set<Value>();
  const note = (moves: readonly Move[]): void => {
    for (const { target, to } of moves) if (to === HOME) stored.add(target);
  };
  for (const { steps, edgeMoves } of fn.order) {
    for (const step of steps) note(step.moves);
    edgeMoves.forEach(note);
  }
  return stored;
}

/** The first and last position at which each stored value is live, in the order of the first. */
function lifetimes(fn: MachineFunction, liveness: Liveness): Map<Value, { start: number; end: number }> {
  const stored = storedValues(fn);
  const spans = new Map<Value, { start: number; end: number }>();
  let position = 0;
  const touch = (value: Value): void => {
    const span = spans.get(value);
    if (span !== undefined) span.end = position;
    else if (stored.has(value)) spans.set(value, { start: position, end: position });
  };
  for (const { block, steps } of stored.size === 0 ? [] : fn.order) {
    position++;
    for (const value of liveness.atStart[block.id].keys()) touch(value);
    for (const { inputs, result } of steps) {
      position++;
      for (const { value } of inputs) touch(value);
      if (result !== undefined) touch(result.value);
    }
    for (const value of liveness.atEnd[block.id].keys()) touch(value);
  }
  return spans;
}

export function assignSlots(fn: MachineFunction, liveness: Liveness): Slots {
  const busyUntil = new Array<number>(fn.reserved.slots).fill(Infinity);
  const indexOf = new Map<Value, number>();
  for (const [value, { start, end }] of lifetimes(fn, liveness)) {
    const free = busyUntil.findIndex((until) => until < start);
    const slot = free === -1 ? busyUntil.length : free;
    busyUntil[slot] = end;
    indexOf.set(value, slot);
  }
  return { count: busyUntil.length, indexOf, maps: stackMaps(fn, liveness, indexOf) };
}
