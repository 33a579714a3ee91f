// The allocator's work is the number of blocks times the number of values live in each. Where that would grow with
// the square of a function's length, the long-lived values are first moved to the frame, where they would end anyway.
import { appendWithOperands, forEachValue } from "../ir/graph.js";
import { type Block, blockOf, type IrFunction, isLiteral, type Value } from "../ir/ir.js";
import type { Reserved } from "../regalloc/machine.js";

/** Up to this many values may be live in the average block. */
const AVERAGE_LIVE_LIMIT = 48;
/** A value that lives through more blocks than this is long-lived. */
const LONG_LIFE_BLOCKS = 32;

type Loops = ReadonlyMap<Block, ReadonlySet<Block>>;

/** Estimates each life from the order of the blocks. A use in a loop keeps an outside value live to the loop's end. */
function longLivedValues(fn: IrFunction, loops: Loops, loopDepth: Int32Array): Value[] {
  const position = new Int32Array(fn.blockCount);
  fn.blocks.forEach(({ id }, index) => (position[id] = index));
  const loopEnd = position.slice();
  for (const body of loops.values()) {
    const end = [...body].reduce((last, { id }) => Math.max(last, position[id]), 0);
    for (const { id } of body) loopEnd[id] = Math.max(loopEnd[id], end);
  }

  const lives = new Map<Value, number>();
  forEachValue(fn, (user) => user.args.forEach((arg, index) => {
    if (isLiteral(arg)) return;
    const [home, place] = [blockOf(arg), user.op === "phi" ? blockOf(user).predecessors[index] : blockOf(user)];
    const life = (loopDepth[place.id] > loopDepth[home.id] ? loopEnd : position)[place.id] - position[home.id];
    if (life > LONG_LIFE_BLOCKS) lives.set(arg, Math.max(life, lives.get(arg) ?? 0));
  }));
  const total = [...lives.values()].reduce((sum, life) => sum + life, 0);
  return total > AVERAGE_LIVE_LIMIT * fn.blocks.length ? [...lives.keys()] : [];
}

/** Each such value is saved once, and restored for each use in another block. */
export function demoteLongLivedValues(fn: IrFunction, loops: Loops, loopDepth: Int32Array): Reserved {
  const demoted = fn.blocks.length <= LONG_LIFE_BLOCKS ? [] : longLivedValues(fn, loops, loopDepth);
  const boxed = demoted.filter(({ type }) => type === "value");
  const inOrder = [...boxed, ...demoted.filter(({ type }) => type !== "value")];
  const slots = new Map(inOrder.map((value, slot) => [value, BigInt(slot)]));
  for (const block of slots.size === 0 ? [] : fn.blocks) {
    const instructions = block.instructions.splice(0);
    const access = (op: "save" | "restore", value: Value, slot: bigint): Value => {
      const made = op === "save" ? fn.newValue(op, "void", [value], block) : fn.newValue(op, value.type, [], block);
      made.bits = slot;
      block.instructions.push(made);
      return made;
    };
    const localize = (arg: Value): Value => {
      const slot = slots.get(arg);
      return slot === undefined || arg.block === block ? arg : access("restore", arg, slot);
    };
    const unsaved = [...block.phis];
    for (const value of instructions) {
      // The parameters must stay together at the start.
      for (const earlier of value.op === "parameter" ? [] : unsaved.splice(0)) {
        const slot = slots.get(earlier);
        if (slot !== undefined) access("save", earlier, slot);
      }
      appendWithOperands(block, value, localize);
      unsaved.push(value);
    }
  }
  return { slots: slots.size, valueSlots: boxed.length };
}
