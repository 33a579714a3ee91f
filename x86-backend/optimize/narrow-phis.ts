// Moves a conversion from all of a phi's operands to its result, where it usually meets its inverse. A loop variable
// then stays unboxed, or an int, from one turn to the next.
import { BOX_OFFSET } from "../ir/bits.js";
import { applyReplacements } from "../ir/graph.js";
import { blockOf, type IrFunction, type Value } from "../ir/ir.js";
import { PURE } from "../ir/operations.js";
import { isBoxedNumber } from "./evaluate.js";
import { intBehind } from "./rewrite.js";

function floatBehind(fn: IrFunction, boxed: Value): Value | undefined {
  if (boxed.op === "box") return boxed.args[0];
  const isNumber = boxed.op === "constant" && isBoxedNumber(boxed.bits);
  return isNumber ? fn.constant("float", boxed.bits - BOX_OFFSET) : undefined;
}

const OPERAND_BEHIND = { box: floatBehind, intToFloat: intBehind };

/** Starts from all phis of the type, and strikes out those that anything unconverted can reach. */
function convertedPhis(fn: IrFunction, conversion: keyof typeof OPERAND_BEHIND): Set<Value> {
  const phis = new Set(fn.blocks.flatMap((block) => block.phis).filter(({ type }) => type === PURE[conversion][1]));
  const users = new Map([...phis].map((phi): [Value, Value[]] => [phi, []]));
  for (const phi of phis) for (const arg of phi.args) users.get(arg)?.push(phi);
  const isConverted = (arg: Value): boolean => phis.has(arg) || OPERAND_BEHIND[conversion](fn, arg) !== undefined;
  const struck = [...phis].filter((phi) => !phi.args.every(isConverted));
  for (const phi of struck) if (phis.delete(phi)) struck.push(...(users.get(phi) ?? []));
  return phis;
}

/** Returns whether it changed anything. */
export function narrowPhis(fn: IrFunction, conversion: keyof typeof OPERAND_BEHIND): boolean {
  const [[narrowType], wideType] = PURE[conversion];
  const narrowed = new Map<Value, Value>();
  for (const phi of convertedPhis(fn, conversion)) narrowed.set(phi, fn.newValue("phi", narrowType, [], phi.block));
  for (const [phi, narrow] of narrowed) {
    const block = blockOf(phi);
    narrow.args = phi.args.map((arg) => narrowed.get(arg) ?? (OPERAND_BEHIND[conversion](fn, arg) as Value));
    block.phis.push(narrow);
    phi.replacement = fn.newValue(conversion, wideType, [narrow], block);
    block.instructions.unshift(phi.replacement);
  }
  if (narrowed.size > 0) applyReplacements(fn);
  return narrowed.size > 0;
}
