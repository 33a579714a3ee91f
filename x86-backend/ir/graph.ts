// Walks and edits of the control-flow graph that keep phis in step with edges.
import { type Block, type IrFunction, isTerminator, resolve, type Value } from "./ir.js";
import type { Op, ResultType } from "./operations.js";

/**
 * The reachable blocks, each before its successors except along back edges. A branch's first target comes before
 * its second, unless `prefersSecond`.
 */
export function reversePostorder(fn: IrFunction, prefersSecond?: (branch: Block) => boolean): Block[] {
  const order: Block[] = [];
  const seen = new Uint8Array(fn.blockCount);
  const visitedSuccessors = new Uint8Array(fn.blockCount);
  const stack = [fn.blocks[0]];
  seen[stack[0].id] = 1;
  while (stack.length > 0) {
    const block = stack[stack.length - 1];
    const left = block.successors.length - visitedSuccessors[block.id]++;
    if (left === 0) {
      order.push(block);
      stack.pop();
      continue;
    }
    const isSwapped = block.successors.length === 2 && prefersSecond?.(block) === true;
    const next = block.successors[isSwapped ? 2 - left : left - 1];
    if (seen[next.id] === 0) stack.push(next);
    seen[next.id] = 1;
  }
  return order.reverse();
}

/** Leaves the others in reverse postorder. */
export function removeUnreachableBlocks(fn: IrFunction): void {
  fn.blocks = reversePostorder(fn);
  const reachable = new Uint8Array(fn.blockCount);
  for (const block of fn.blocks) reachable[block.id] = 1;
  for (const block of fn.blocks) {
    const { predecessors } = block;
    if (predecessors.every((from) => reachable[from.id] === 1)) continue;
    for (const phi of block.phis) phi.args = phi.args.filter((_, index) => reachable[predecessors[index].id] === 1);
    block.predecessors = predecessors.filter((from) => reachable[from.id] === 1);
  }
}

export function removePredecessor(block: Block, from: Block): void {
  const index = block.predecessors.indexOf(from);
  block.predecessors.splice(index, 1);
  for (const phi of block.phis) phi.args.splice(index, 1);
}

/** Turns the branch that ends `block` into a jump to one of its targets. */
export function decideBranch(block: Block, condition: boolean): void {
  const [ifTrue, ifFalse] = block.successors;
  const [taken, dropped] = condition ? [ifTrue, ifFalse] : [ifFalse, ifTrue];
  removePredecessor(dropped, block);
  block.successors = [taken];
  if (taken.predecessors.length === 1) taken.cold = false;
  block.terminator.op = "jump";
  block.terminator.args = [];
}

/** Gives `to` the outgoing edges of `from`. */
export function moveSuccessors(from: Block, to: Block): void {
  to.successors = from.successors;
  from.successors = [];
  for (const next of to.successors) next.predecessors[next.predecessors.indexOf(from)] = to;
}

/** Moves `instructions`, which the caller has taken from the end of `block`, and its outgoing edges to a new block. */
export function splitOff(fn: IrFunction, block: Block, instructions: Value[]): Block {
  const rest = fn.newBlock(block.cold);
  fn.blocks.push(rest);
  rest.instructions = instructions;
  for (const value of instructions) value.block = rest;
  moveSuccessors(block, rest);
  return rest;
}

export function append(fn: IrFunction, block: Block, op: Op, type: ResultType, args: Value[] = []): Value {
  const value = fn.newValue(op, type, args, block);
  block.instructions.push(value);
  return value;
}

/**
 * Appends `value`, with each operand replaced by what `localize` gives, which may append instructions of its own.
 * The operands that a terminator's edges carry to phis count as the terminator's.
 */
export function appendWithOperands(block: Block, value: Value, localize: (operand: Value) => Value): void {
  value.args = value.args.map(localize);
  for (const { phis, predecessors } of isTerminator(value) ? block.successors : []) {
    const edge = phis.length === 0 ? 0 : predecessors.indexOf(block);
    for (const { args } of phis) args[edge] = localize(args[edge]);
  }
  block.instructions.push(value);
}

/** By value id, how many operands name it. */
export function countUses(fn: IrFunction): Int32Array {
  const uses = new Int32Array(fn.valueCount);
  forEachValue(fn, ({ args }) => {
    for (const arg of args) uses[arg.id]++;
  });
  return uses;
}

export function forEachValue(fn: IrFunction, visit: (value: Value) => void): void {
  for (const block of fn.blocks) {
    for (const phi of block.phis) visit(phi);
    for (const instruction of block.instructions) visit(instruction);
  }
}

export function resolveArguments(value: Value): void {
  const { args } = value;
  for (let index = 0; index < args.length; index++) args[index] = resolve(args[index]);
}

/** Removes each value that has a replacement, and makes its users use that. */
export function applyReplacements(fn: IrFunction): void {
  const stays = (value: Value): boolean => value.replacement === undefined;
  for (const block of fn.blocks) {
    if (!block.phis.every(stays)) block.phis = block.phis.filter(stays);
    if (!block.instructions.every(stays)) block.instructions = block.instructions.filter(stays);
  }
  forEachValue(fn, resolveArguments);
}

/** The one value other than itself that a phi merges, if there is just one. */
export function onlyOperand(phi: Value): Value | undefined {
  let only: Value | undefined;
  for (const arg of phi.args) {
    const operand = resolve(arg);
    if (operand === phi || operand === only) continue;
    if (only !== undefined) return undefined;
    only = operand;
  }
  return only;
}

export function removeRedundantPhis(fn: IrFunction): void {
  for (let changed = true; changed;) {
    changed = false;
    for (const block of fn.blocks) {
      for (const phi of block.phis) {
        if (phi.replacement !== undefined) continue;
        phi.replacement = onlyOperand(phi);
        changed ||= phi.replacement !== undefined;
      }
    }
  }
  applyReplacements(fn);
}
