// Removes what no effect depends on, cycles of phis included.
import { hasEffect, type IrFunction, type Value } from "../ir/ir.js";

export function removeDeadCode(fn: IrFunction): void {
  const isLive = new Uint8Array(fn.valueCount);
  const pending: Value[] = [];
  const keep = (value: Value): void => {
    if (isLive[value.id] === 0) pending.push(value);
    isLive[value.id] = 1;
  };
  for (const block of fn.blocks) for (const value of block.instructions) if (hasEffect(value)) keep(value);
  for (let value = pending.pop(); value !== undefined; value = pending.pop()) value.args.forEach(keep);
  for (const block of fn.blocks) {
    block.phis = block.phis.filter(({ id }) => isLive[id] === 1);
    block.instructions = block.instructions.filter(({ id }) => isLive[id] === 1);
  }
}
