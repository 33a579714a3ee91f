// Which slots of the frame hold a boxed value during each call. No register survives a call, so these are all that a
// collector must see, and the code reads whatever it has put there.
import { isLiteral, type Value } from "../ir/ir.js";
import type { Liveness } from "./liveness.js";
import { ALL_REGISTERS, type MachineFunction, type Step } from "./machine.js";

function mayBeReference(value: Value): boolean {
  return value.type === "value" && value.op !== "box" && !isLiteral(value);
}

/** For each call, the slots in ascending order. An argument belongs to the callee, unless it is used again. */
export function stackMaps(
  fn: MachineFunction,
  liveness: Liveness,
  indexOf: ReadonlyMap<Value, number>,
): Map<Step, number[]> {
  const slotOf = (value: Value): number => {
    const slot = indexOf.get(value);
    if (slot === undefined) throw new Error(`v${value.id} of ${fn.ir.name} lives through a call, but has no slot`);
    return slot;
  };
  const isCall = ({ clobbers }: Step): boolean => clobbers === ALL_REGISTERS;
  const maps = new Map<Step, number[]>();
  for (const { block, steps } of fn.order) {
    if (!steps.some(isCall)) continue;
    const live = new Set([...liveness.atEnd[block.id].keys()].filter(mayBeReference));
    for (const step of steps.toReversed()) {
      if (step.result !== undefined) live.delete(step.result.value);
      if (isCall(step)) maps.set(step, Array.from(live, slotOf).sort((left, right) => left - right));
      for (const { value } of step.inputs) if (mayBeReference(value)) live.add(value);
    }
  }
  return maps;
}
