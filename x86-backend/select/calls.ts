// The calling convention, and the rules for calls and frames. A call preserves only RBP and RSP. Arguments that get
// no register lie at the bottom of the caller's frame, so a callee may be given more or fewer than it declares.
import type { Value } from "../ir/ir.js";
import { REGISTER_ARGUMENTS, type ResultType } from "../ir/operations.js";
import { FIRST_XMM, type Location, locationOf, REGISTER_COUNT } from "../regalloc/machine.js";
import {
  at, R10, R8, R9, RAX, RBP, RBX, RCX, RDI, RDX, type Register, REGISTERS, RSI, type Xmm, XMM,
} from "../x86/operands.js";
import type { Emit, Rule, Selection } from "./selection.js";

export const WORD_BYTES = 8;
/** From RBP, past the caller's RBP and the return address. */
const STACK_ARGUMENTS_OFFSET = 2 * WORD_BYTES;

const GENERAL_ARGUMENTS = [RDI, RSI, RDX, RCX, R8, R9, R10, RBX];
const FLOAT_ARGUMENTS = XMM.slice(0, REGISTER_ARGUMENTS);

export function argumentLocations(types: readonly ResultType[]): Location[] {
  const taken = { general: 0, float: 0, stack: 0 };
  return types.map((type) => {
    const register = type === "float" ? FLOAT_ARGUMENTS.at(taken.float++) : GENERAL_ARGUMENTS.at(taken.general++);
    return register === undefined ? REGISTER_COUNT + taken.stack++ : locationOf(register);
  });
}

function resultRegister({ type }: Value): Register | Xmm {
  return type === "float" ? XMM[0] : RAX;
}

function loadFromFrame(selection: Selection, type: ResultType, offset: number): Emit {
  const result = selection.define();
  const memory = at(RBP, offset);
  return (out) => (type === "float" ? out.sse("movsd", result.xmm, memory) : out.mov(64, result.gpr, memory));
}

function slotOffset({ bits }: Value): number {
  return -(Number(bits) + 1) * WORD_BYTES;
}

export function selectParameter(selection: Selection, { type }: Value, location: Location): Emit {
  if (location < REGISTER_COUNT) {
    selection.defineIn(location < FIRST_XMM ? REGISTERS[location] : XMM[location - FIRST_XMM]);
    return () => {};
  }
  return loadFromFrame(selection, type, STACK_ARGUMENTS_OFFSET + (location - REGISTER_COUNT) * WORD_BYTES);
}

function prepareCall(selection: Selection, call: Value, args: readonly Value[]): void {
  argumentLocations(args.map(({ type }) => type)).forEach((location, index) => selection.useAt(args[index], location));
  if (call.type !== "void") selection.defineIn(resultRegister(call));
  selection.clobberAll();
}

export const CALL_RULES = {
  call(selection, value) {
    prepareCall(selection, value, value.args);
    return (out) => out.call(value.symbol);
  },
  callIndirect(selection, value) {
    selection.useIn(value.args[0], RAX);
    prepareCall(selection, value, value.args.slice(1));
    return (out) => out.call(RAX);
  },
  caught(selection) {
    selection.defineIn(RAX);
    return () => {};
  },
  return(selection, { args }) {
    for (const result of args) selection.useIn(result, resultRegister(result));
    return (out) => {
      out.plain("leave");
      out.plain("ret");
    };
  },
  save(selection, value) {
    const [saved, memory] = [selection.use(value.args[0]), at(RBP, slotOffset(value))];
    if (saved.value.type === "float") return (out) => out.storeFloat("movsd", memory, saved.xmm);
    return (out) => out.mov(64, memory, saved.gpr);
  },
  restore: (selection, value) => loadFromFrame(selection, value.type, slotOffset(value)),
  unreachable: () => (out) => out.plain("ud2"),
} satisfies Record<string, Rule>;
