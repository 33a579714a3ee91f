// The table from which a kernel names the functions of a backtrace.
import { createUnit, Data, type Unit } from "../unit.js";
import { qualifiedName } from "./link.js";

/**
 * A unit of constants to link with `units`. At `functionCount` is a 32-bit count. At `functionTable` are that many
 * entries, in no order, of four 32-bit words: a function's address, its size, and the address and byte length of
 * its name in UTF-8.
 */
export function functionTableUnit(units: readonly Unit[]): Unit {
  const table = new Data("functionTable", "constants", true);
  const names = new Data("functionNames", "constants");
  let count = 0;
  for (const unit of units) {
    for (const symbol of unit.symbols.filter(({ section }) => section === "code")) {
      const name = Buffer.from(symbol.name);
      table.address32(qualifiedName(unit, symbol.name)).u32(symbol.size);
      table.address32(names.name, names.size).u32(name.length);
      for (const byte of name) names.u8(byte);
      count++;
    }
  }
  return createUnit("functions", undefined, [new Data("functionCount", "constants", true).u32(count), table, names]);
}
