// Rules for loads and stores.
import { accessOf } from "../ir/ir.js";
import { BITS } from "../ir/operations.js";
import { FLOAT_SCRATCH } from "../regalloc/machine.js";
import type { Rule } from "./selection.js";

const load: Rule = (selection, value) => {
  const { width } = accessOf(value);
  const size = BITS[width];
  const memory = selection.useMemory(value);
  const result = selection.define();
  return (out) => {
    if (value.type === "float") {
      out.sse(size === 32 ? "movss" : "movsd", result.xmm, memory());
      if (size === 32) out.sse("cvtss2sd", result.xmm, result.xmm);
    } else if (size === 64) {
      out.mov(64, result.gpr, memory());
    } else if (width.startsWith("i")) {
      out.movsx(size, result.gpr, memory());
    } else {
      out.movzx(size, result.gpr, memory());
    }
  };
};

const store: Rule = (selection, value) => {
  const size = BITS[accessOf(value).width];
  const memory = selection.useMemory(value);
  const stored = value.args[2];
  if (stored.type === "float") {
    const float = selection.use(stored);
    return (out) => {
      if (size === 64) return out.storeFloat("movsd", memory(), float.xmm);
      out.sse("cvtsd2ss", FLOAT_SCRATCH, float.xmm);
      out.storeFloat("movss", memory(), FLOAT_SCRATCH);
    };
  }
  if (size === 64) {
    const source = selection.useOrImmediate(stored);
    return (out) => out.mov(size, memory(), source());
  }
  if (stored.op === "constant") return (out) => out.mov(size, memory(), Number(BigInt.asIntN(size, stored.bits)));
  const source = selection.use(stored);
  return (out) => out.mov(size, memory(), source.gpr);
};

export const MEMORY_RULES = { load, store } satisfies Record<string, Rule>;
