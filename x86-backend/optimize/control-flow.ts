// Simplifies the graph: decides branches, joins chains of blocks, and removes merges that only feed a test.
import {
  append, countUses, decideBranch, moveSuccessors, removePredecessor, removeRedundantPhis, removeUnreachableBlocks,
} from "../ir/graph.js";
import { addEdge, type Block, type IrFunction, isLiteral, type Value } from "../ir/ir.js";
import { isComputation } from "./evaluate.js";

/** The most instructions that are copied to remove a merge. */
const MAX_TEST_SIZE = 4;

function decideBranches(fn: IrFunction): boolean {
  const decided = fn.blocks.filter(({ terminator }) => terminator.op === "branch" && isLiteral(terminator.args[0]));
  for (const block of decided) decideBranch(block, block.terminator.args[0].bits === 1n);
  return decided.length > 0;
}

function joinChains(fn: IrFunction): void {
  removeUnreachableBlocks(fn);
  removeRedundantPhis(fn);
  for (const block of fn.blocks) {
    while (block.successors.length === 1 && block.successors[0].predecessors.length === 1) {
      const [next] = block.successors;
      block.instructions.pop();
      for (const value of next.instructions.splice(0)) {
        value.block = block;
        block.instructions.push(value);
      }
      moveSuccessors(next, block);
    }
  }
  fn.blocks = fn.blocks.filter(({ instructions }) => instructions.length > 0);
}

/** Whether the block only tests its phis, in a way that some predecessor could do better itself. */
function isTestOfPhi(block: Block): boolean {
  const { terminator, instructions, phis } = block;
  if (terminator.op !== "branch" || phis.length === 0 || instructions.length > MAX_TEST_SIZE) return false;
  const isLocal = (arg: Value): boolean => isLiteral(arg) || arg.block === block;
  const isPartOfTest = (value: Value): boolean => value === terminator || isComputation(value);
  if (!instructions.every((value) => isPartOfTest(value) && value.args.every(isLocal))) return false;
  const isTelling = (arg: Value): boolean => isLiteral(arg) || arg.type === "bool" || arg.op === "box";
  return instructions.some(({ args }) => args.some((arg) => arg.op === "phi" && arg.args.some(isTelling)));
}

/** Whether its values are used only within it and on the edges out of it, so that a copy needs no new phis. */
function isSelfContained(block: Block, uses: Int32Array): boolean {
  const local = block.instructions.flatMap(({ args }) => args);
  for (const next of block.successors) {
    const edge = next.predecessors.indexOf(block);
    for (const phi of next.phis) local.push(phi.args[edge]);
  }
  return [...block.phis, ...block.instructions]
    .every((value) => uses[value.id] === local.filter((arg) => arg === value).length);
}

function copyForEachPredecessor(fn: IrFunction, block: Block): void {
  block.predecessors.forEach((from, edge) => {
    const copy = fn.newBlock(block.cold);
    const copies = new Map(block.phis.map((phi) => [phi, phi.args[edge]]));
    const translate = (value: Value): Value => copies.get(value) ?? value;
    for (const value of block.instructions) {
      const copied = fn.copyValue(value, value.args.map(translate), copy);
      copies.set(value, copied);
      copy.instructions.push(copied);
    }
    from.successors[from.successors.indexOf(block)] = copy;
    copy.predecessors.push(from);
    for (const next of block.successors) {
      const original = next.predecessors.indexOf(block);
      for (const phi of next.phis) phi.args.push(translate(phi.args[original]));
      addEdge(copy, next);
    }
  });
  for (const next of block.successors) removePredecessor(next, block);
}

/** Turns `a && b`, and an inlined predicate, from a bool that is made and then tested into plain branches. */
function threadTests(fn: IrFunction): boolean {
  const uses = countUses(fn);
  const passed = new Set<Block>();
  const chosen = fn.blocks.filter((block) => {
    // A copy of a loop's header would give the loop a second entry.
    const isHeader = !block.predecessors.every((from) => passed.has(from));
    passed.add(block);
    return !isHeader && isTestOfPhi(block) && isSelfContained(block, uses);
  });
  // Earlier blocks go first: copying one gives its successors' phis more operands, but their values no new use.
  for (const block of chosen) copyForEachPredecessor(fn, block);
  return chosen.length > 0;
}

/** A branch whose arms do nothing, or only choose between two literals, needs no branch. */
function flattenChoice(fn: IrFunction, block: Block): boolean {
  if (block.successors.length !== 2) return false;
  const isEmptyArm = (arm: Block): boolean =>
    arm.predecessors.length === 1 && arm.instructions.length === 1 && arm.successors.length === 1;
  const [join, otherJoin] = block.successors.map((arm) => (isEmptyArm(arm) ? arm.successors[0] : arm));
  if (join !== otherJoin) return false;
  const [ifTrue, ifFalse] = block.successors.map((arm) => join.predecessors.indexOf(arm === join ? block : arm));
  const differing = join.phis.filter(({ args }) => args[ifTrue] !== args[ifFalse]);
  const isCheap = ({ type, args }: Value): boolean =>
    type !== "float" && isLiteral(args[ifTrue]) && isLiteral(args[ifFalse]);
  if (differing.length > 1 || !differing.every(isCheap)) return false;

  const branch = block.instructions.pop() as Value;
  for (const { type, args } of differing) {
    args[ifTrue] = append(fn, block, "select", type, [branch.args[0], args[ifTrue], args[ifFalse]]);
  }
  block.instructions.push(branch);
  decideBranch(block, true);
  return true;
}

/** Returns whether other passes may now find more to do. Leaves the blocks in reverse postorder. */
export function simplifyControlFlow(fn: IrFunction): boolean {
  const decided = decideBranches(fn);
  joinChains(fn);
  const threaded = threadTests(fn);
  if (threaded) {
    removeUnreachableBlocks(fn);
    decideBranches(fn);
    joinChains(fn);
  }
  const flattened = fn.blocks.filter((block) => flattenChoice(fn, block)).length > 0;
  if (flattened) joinChains(fn);
  return decided || threaded || flattened;
}
