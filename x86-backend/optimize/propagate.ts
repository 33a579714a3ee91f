// Conditional propagation of constants and of "is a number". It is optimistic: a block is dead, and a phi ignores
// an edge, until shown otherwise. So a loop variable is proved a number even though the path that would make it
// something else is taken only if it is not one.
import { applyReplacements, decideBranch, removeUnreachableBlocks } from "../ir/graph.js";
import { type Block, type IrFunction, isLiteral, type Value } from "../ir/ir.js";
import type { Type } from "../ir/operations.js";
import { evaluate, isBoxedNumber, isComputation } from "./evaluate.js";

/** From most to least precise: nothing seen yet, one literal, some boxed number, anything. */
type Fact = undefined | Value | "number" | "anything";

function isNumber(fact: Fact): boolean {
  if (typeof fact !== "object") return fact === "number";
  return fact.op === "constant" && fact.type === "value" && isBoxedNumber(fact.bits);
}

function meet(left: Fact, right: Fact): Fact {
  if (left === undefined || left === right) return right;
  if (right === undefined) return left;
  return isNumber(left) && isNumber(right) ? "number" : "anything";
}

class Propagation {
  private readonly facts: Fact[];
  /** By block id: bit `i` is set once its edge to successor `i` can be taken. */
  private readonly takenEdges: Uint8Array;
  private changed = true;

  constructor(private readonly fn: IrFunction) {
    this.facts = new Array<Fact>(fn.valueCount).fill(undefined);
    this.takenEdges = new Uint8Array(fn.blockCount);
  }

  run(): void {
    const { fn } = this;
    while (this.changed) {
      this.changed = false;
      for (const block of fn.blocks) if (this.isReached(block)) this.visit(block);
    }
    for (const block of fn.blocks.filter((each) => this.isReached(each))) {
      for (const value of [...block.phis, ...block.instructions]) {
        const fact = this.facts[value.id];
        if (typeof fact === "object") value.replacement = fact;
      }
      const taken = this.takenEdges[block.id];
      if (block.successors.length === 2 && taken !== 0b11) decideBranch(block, taken === 0b01);
    }
    removeUnreachableBlocks(fn);
    applyReplacements(fn);
  }

  private isTaken(from: Block, to: Block): boolean {
    return (this.takenEdges[from.id] & (1 << from.successors.indexOf(to))) !== 0;
  }

  private isReached(block: Block): boolean {
    return block === this.fn.blocks[0] || block.predecessors.some((from) => this.isTaken(from, block));
  }

  private factOf(value: Value): Fact {
    return isLiteral(value) ? value : this.facts[value.id];
  }

  private learn(value: Value, fact: Fact): void {
    const merged = meet(this.facts[value.id], fact);
    // Only a phi is visited before something that it depends on.
    this.changed ||= value.op === "phi" && merged !== this.facts[value.id];
    this.facts[value.id] = merged;
  }

  private visit(block: Block): void {
    for (const phi of block.phis) {
      block.predecessors.forEach((from, index) => {
        if (this.isTaken(from, block)) this.learn(phi, this.factOf(phi.args[index]));
      });
    }
    for (const value of block.instructions) {
      if (this.facts[value.id] !== "anything") this.learn(value, this.transfer(value));
    }
    const condition = block.successors.length === 2 ? this.factOf(block.terminator.args[0]) : "anything";
    const taken = typeof condition !== "object" ? 0b11 : condition.bits === 1n ? 0b01 : 0b10;
    this.changed ||= (this.takenEdges[block.id] & taken) !== taken;
    this.takenEdges[block.id] |= taken;
  }

  private transfer(value: Value): Fact {
    if (!isComputation(value)) return "anything";
    const operands = value.args.map((arg) => this.factOf(arg));
    const [first, second, third] = operands;
    if (value.op === "select") {
      return typeof first !== "object" ? meet(second, third) : first.bits === 1n ? second : third;
    }
    if (operands.every((fact): fact is Value => typeof fact === "object" && fact.op === "constant")) {
      const bits = evaluate(value, operands.map((operand) => operand.bits));
      if (bits !== undefined) return this.fn.constant(value.type as Type, bits);
    }
    if (value.op === "box") return "number";
    if (value.op === "isNumber" && first !== "anything") return this.fn.bool(isNumber(first));
    const areKnown = value.op === "compare" && first !== "anything" && second !== "anything";
    return areKnown && isNumber(first) !== isNumber(second) ? this.fn.bool(value.condition === "ne") : "anything";
  }
}

export function propagate(fn: IrFunction): void {
  new Propagation(fn).run();
}
