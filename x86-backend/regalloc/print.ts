// A function after register allocation as text, for people. Each step shows the instruction that it came from.
import { isLiteral, type Value } from "../ir/ir.js";
import { printOperand, printValue } from "../ir/print.js";
import { FIRST_XMM, HOME, type Location, type MachineFunction, type Move, REGISTER_COUNT } from "./machine.js";
import type { Slots } from "./slots.js";

const LOW_REGISTERS = ["rax", "rcx", "rdx", "rbx", "rsp", "rbp", "rsi", "rdi"];

export function printAllocation(fn: MachineFunction, slots: Slots): string {
  const name = (value: Value, location: Location): string => {
    if (location === HOME) return isLiteral(value) ? printOperand(value) : `slot${slots.indexOf.get(value)}`;
    if (location >= REGISTER_COUNT) return `argument${location - REGISTER_COUNT}`;
    return location >= FIRST_XMM ? `xmm${location - FIRST_XMM}` : (LOW_REGISTERS[location] ?? `r${location}`);
  };
  const printMoves = (heading: string, moves: readonly Move[]): string[] => {
    const each = moves.map(({ source, from, target, to }) => `${name(target, to)} <- ${name(source, from)}`);
    return moves.length === 0 ? [] : [`  ${heading} ${each.join(", ")}`];
  };
  const lines = fn.layout.flatMap(({ block, steps, edgeMoves }) => [
    `b${block.id}${block.cold ? " cold" : ""}:`,
    ...steps.flatMap(({ source, inputs, result, moves }) => {
      const places = [...(result ? [result] : []), ...inputs]
        .map(({ value, location }) => `${printOperand(value)} in ${name(value, location)}`);
      const comment = places.length === 0 ? "" : `  ; ${places.join(", ")}`;
      return [...printMoves("move", moves), `  ${printValue(source)}${comment}`];
    }),
    ...edgeMoves.flatMap((moves, index) => printMoves(`to b${block.successors[index].id}:`, moves)),
  ]);
  return [`function ${fn.ir.name}: ${slots.count} slots`, ...lines, ""].join("\n");
}
