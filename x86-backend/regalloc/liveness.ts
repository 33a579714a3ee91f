// Which values are live where, and how far off the next use of each is: the allocator evicts the farthest.
// Distances count steps, with large extras that make leaving a loop or entering a cold block look far away.
import { type Block, isLiteral, type Value } from "../ir/ir.js";
import { ALL_REGISTERS, type MachineBlock, type MachineFunction, type Step } from "./machine.js";

export const COLD_DISTANCE = 1e4;
export const LOOP_EXIT_DISTANCE = 1e6;
/** No register survives a call, so none is worth holding for a use this far off. */
export const CALL_DISTANCE = 1e9;

export type Distances = Map<Value, number>;

export interface Liveness {
  /** By block id: the values live at its start, its own phis among them. */
  readonly atStart: readonly Distances[];
  /** By block id: the values live at its end. */
  readonly atEnd: readonly Distances[];
}

function lengthOf(step: Step): number {
  return step.clobbers === ALL_REGISTERS ? CALL_DISTANCE : 1;
}

function edgeDistance({ loopDepth }: MachineFunction, from: Block, to: Block): number {
  if (loopDepth[to.id] < loopDepth[from.id]) return LOOP_EXIT_DISTANCE;
  return to.cold && !from.cold ? COLD_DISTANCE : 0;
}

function liveAtEnd(fn: MachineFunction, block: Block, atStart: readonly Distances[]): Distances {
  const live: Distances = new Map();
  for (const next of block.successors) {
    const extra = edgeDistance(fn, block, next);
    const edge = next.phis.length > 0 ? next.predecessors.indexOf(block) : 0;
    for (const [needed, distance] of atStart[next.id]) {
      const value = needed.op === "phi" && needed.block === next ? needed.args[edge] : needed;
      if (!isLiteral(value) && distance + extra < (live.get(value) ?? Infinity)) live.set(value, distance + extra);
    }
  }
  return live;
}

/** Also sets every operand's `nextUse`. */
function liveAtStart({ steps }: MachineBlock, atEnd: Distances): Distances {
  let position = steps.reduce((sum, step) => sum + lengthOf(step), 0);
  const live: Distances = new Map();
  for (const [value, distance] of atEnd) live.set(value, position + distance);
  for (let index = steps.length - 1; index >= 0; index--) {
    const { inputs, result } = steps[index];
    position -= lengthOf(steps[index]);
    if (result !== undefined) {
      result.nextUse = live.get(result.value) ?? Infinity;
      live.delete(result.value);
    }
    for (const input of inputs) input.nextUse = live.get(input.value) ?? Infinity;
    for (const { value } of inputs) if (!isLiteral(value)) live.set(value, position);
  }
  return live;
}

/** Sets only grow and distances only shrink, so the iteration ends. */
export function analyzeLiveness(fn: MachineFunction): Liveness {
  const nothing: Distances = new Map();
  const atStart = new Array<Distances>(fn.ir.blockCount).fill(nothing);
  const atEnd = [...atStart];
  const isVisited = new Uint8Array(fn.ir.blockCount);
  const isStale = new Uint8Array(fn.ir.blockCount).fill(1);
  const postorder = fn.order.toReversed();
  for (let again = true; again;) {
    again = false;
    for (const machineBlock of postorder) {
      const { block } = machineBlock;
      isVisited[block.id] = 1;
      if (isStale[block.id] === 0) continue;
      isStale[block.id] = 0;
      const before = atStart[block.id];
      atEnd[block.id] = liveAtEnd(fn, block, atStart);
      atStart[block.id] = liveAtStart(machineBlock, atEnd[block.id]);
      if (!differ(before, atStart[block.id])) continue;
      for (const { id } of block.predecessors) {
        isStale[id] = 1;
        again ||= isVisited[id] === 1;
      }
    }
    isVisited.fill(0);
  }
  return { atStart, atEnd };
}

function differ(before: Distances, after: Distances): boolean {
  if (before.size !== after.size) return true;
  for (const [value, distance] of after) if (before.get(value) !== distance) return true;
  return false;
}
