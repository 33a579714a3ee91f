// Which symbols a function names, and which of a unit's functions and data can be reached from its exports.
import { forEachValue } from "../ir/graph.js";
import { IrFunction } from "../ir/ir.js";
import type { Data } from "../unit.js";

export interface Contents {
  readonly functions: readonly IrFunction[];
  readonly data: readonly Data[];
}

/** Once for each mention. */
export function forEachReference(fn: IrFunction, visit: (symbol: string) => void): void {
  forEachValue(fn, ({ symbol, args }) => {
    if (symbol !== "") visit(symbol);
    for (const arg of args) if (arg.op === "address") visit(arg.symbol);
  });
}

export function dropUnreferenced({ functions, data }: Contents): Contents {
  const byName = new Map<string, IrFunction | Data>();
  for (const item of [...functions, ...data]) {
    if (byName.has(item.name)) throw new Error(`"${item.name}" is defined twice in one unit`);
    byName.set(item.name, item);
  }
  // A set's iterator also visits what is added on the way.
  const reached = new Set([...byName.values()].filter((item) => item.exported));
  const reach = (symbol: string): void => {
    const item = byName.get(symbol);
    if (item !== undefined) reached.add(item);
  };
  for (const item of reached) {
    if (item instanceof IrFunction) forEachReference(item, reach);
    else for (const { symbol } of item.relocations) reach(symbol);
  }
  return { functions: functions.filter((fn) => reached.has(fn)), data: data.filter((item) => reached.has(item)) };
}
