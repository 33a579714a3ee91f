// What a selection rule works with. A rule declares the operands that it needs in registers, and returns a
// function that writes the instructions once the allocator has chosen those.
import { fitsInt32 } from "../ir/bits.js";
import { accessOf, type Value } from "../ir/ir.js";
import { ALL_REGISTERS, type Location, locationOf, Operand, REGISTER_COUNT, type Step } from "../regalloc/machine.js";
import { addressOf, type Immediate, type Memory, type Register, type Xmm } from "../x86/operands.js";
import type { Output } from "./output.js";

export type Emit = (out: Output) => void;
export type Rule = (selection: Selection, value: Value) => Emit;

const SYMBOL_REACH = 1n << 24n;

export function immediateOf(value: Value): Immediate | undefined {
  if (value.op === "address") return addressOf(value.symbol, Number(value.bits));
  return value.op === "constant" && fitsInt32(value.bits) ? Number(value.bits) : undefined;
}

/** The bits of a value or bool, read as an int, are already in a general register. */
function carrierOf(value: Value): Value {
  return value.op === "cast" && value.type === "int" && value.args[0].type !== "float" ? value.args[0] : value;
}

export class Selection {
  constructor(
    private readonly step: Step,
    /** A load just before this step that nothing else uses, so that the step can read the memory itself. */
    readonly foldableLoad: Value | undefined,
  ) {}

  use(value: Value): Operand {
    return this.input(new Operand(carrierOf(value)));
  }

  useAt(value: Value, location: Location): void {
    this.input(new Operand(carrierOf(value), location));
    if (location < REGISTER_COUNT) this.step.clobbers |= 1 << location;
  }

  useIn(value: Value, register: Register | Xmm): void {
    this.useAt(value, locationOf(register));
  }

  define(): Operand {
    this.step.result ??= new Operand(this.step.source);
    return this.step.result;
  }

  defineIn(register: Register | Xmm): void {
    this.step.result = new Operand(this.step.source, locationOf(register));
    this.clobber(register);
  }

  clobber(...registers: readonly (Register | Xmm)[]): void {
    for (const register of registers) this.step.clobbers |= 1 << locationOf(register);
  }

  clobberAll(): void {
    this.step.clobbers = ALL_REGISTERS;
  }

  useOrImmediate(value: Value): () => Register | Immediate {
    const immediate = immediateOf(value);
    if (immediate !== undefined) return () => immediate;
    const operand = this.use(value);
    return () => operand.gpr;
  }

  useOrConstant(float: Value): (out: Output) => Xmm | Memory {
    if (float.op === "constant") return (out) => out.constant(float.bits);
    const operand = this.use(float);
    return () => operand.xmm;
  }

  /** The address of a load or store, with whatever sums an addressing mode can hold folded into it. */
  useMemory(access: Value): () => Memory {
    let { offset, scale } = accessOf(access);
    let symbol: string | undefined;
    /** What is left of `term * factor` once its literal part is in the displacement. */
    const absorb = (term: Value, factor: number): Value | undefined => {
      const literal = term.op === "add" ? term.args[1] : term;
      const total = BigInt(offset) + literal.bits * BigInt(factor);
      const isSymbol = literal.op === "address" && factor === 1 && symbol === undefined;
      if (!(literal.op === "constant" || isSymbol) || !fitsInt32(total)) return term;
      // A symbol's address plus a large offset might not fit the displacement.
      if ((isSymbol || symbol !== undefined) && (total > SYMBOL_REACH || total < -SYMBOL_REACH)) return term;
      if (isSymbol) symbol = literal.symbol;
      offset = Number(total);
      return literal === term ? undefined : term.args[0];
    };
    let base = absorb(access.args[0], 1);
    let index = absorb(access.args[1], scale);
    if (index === undefined && base?.op === "add") [base, index, scale] = [base.args[0], base.args[1], 1];
    const [baseOperand, indexOperand] = [base && this.use(base), index && this.use(index)];
    return () => ({ kind: "memory", base: baseOperand?.gpr, index: indexOperand?.gpr, scale, offset, symbol });
  }

  private input(operand: Operand): Operand {
    this.step.inputs.push(operand);
    return operand;
  }
}
