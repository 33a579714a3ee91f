// Natural loops, and which blocks are cold.
import type { Dominators } from "./dominators.js";
import type { Block, IrFunction } from "./ir.js";

/** Each loop's blocks, by its header. A loop comes before those that it contains. */
export function findLoops(dominators: Dominators): Map<Block, Set<Block>> {
  const loops = new Map<Block, Set<Block>>();
  for (const header of dominators.order) {
    const pending = header.predecessors.filter((from) => dominators.dominates(header, from));
    if (pending.length === 0) continue;
    const body = new Set([header]);
    for (let block = pending.pop(); block !== undefined; block = pending.pop()) {
      if (body.has(block)) continue;
      body.add(block);
      for (const from of block.predecessors) pending.push(from);
    }
    loops.set(header, body);
  }
  return loops;
}

/** By block id, how many loops hold it. */
export function loopDepths(fn: IrFunction, loops: ReadonlyMap<Block, ReadonlySet<Block>>): Int32Array {
  const depths = new Int32Array(fn.blockCount);
  for (const body of loops.values()) for (const { id } of body) depths[id]++;
  return depths;
}

/**
 * The blocks marked cold, those that must go on to a cold block or to `unreachable`, and those that only cold ones
 * lead to. Every other is on a hot path from the entry. The function's blocks must be in reverse postorder.
 */
export function coldBlocks(fn: IrFunction): Set<Block> {
  const unlikely = new Set<Block>();
  for (const block of fn.blocks.toReversed()) {
    const turnsCold = block.terminator.op !== "return" && block.successors.every((next) => unlikely.has(next));
    if (block.cold || turnsCold) unlikely.add(block);
  }
  const cold = new Set(fn.blocks.slice(1));
  for (const block of cold) {
    if (!unlikely.has(block) && block.predecessors.some((from) => !cold.has(from))) cold.delete(block);
  }
  return cold;
}
