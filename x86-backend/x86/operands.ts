// The operands of x86 instructions. Numbers are from the Intel manual, volume 2, chapter 2 and appendix B.

export interface Register {
  readonly kind: "register";
  readonly code: number;
}

export interface Xmm {
  readonly kind: "xmm";
  readonly code: number;
}

/** At `base + index * scale + offset`, plus the address of `symbol`. With no register, the address is absolute. */
export interface Memory {
  readonly kind: "memory";
  readonly base?: Register | undefined;
  readonly index?: Register | undefined;
  readonly scale?: 1 | 2 | 4 | 8;
  readonly offset: number;
  readonly symbol?: string | undefined;
}

/** A symbol's address as an immediate. It must lie below 2 GiB. */
export interface SymbolAddress {
  readonly kind: "address";
  readonly symbol: string;
  readonly offset: number;
}

export type Immediate = number | SymbolAddress;
/** An operand's size in bits. */
export type Size = 8 | 16 | 32 | 64;

export const REGISTERS: readonly Register[] = Array.from({ length: 16 }, (_, code) => ({ kind: "register", code }));
export const [RAX, RCX, RDX, RBX, RSP, RBP, RSI, RDI, R8, R9, R10, R11, R12, R13, R14, R15] = REGISTERS;
export const XMM: readonly Xmm[] = Array.from({ length: 16 }, (_, code) => ({ kind: "xmm", code }));

/** `[base + offset]`, `[symbol + offset]` or `[address + offset]`. */
export function at(base: Register | string | number, offset = 0): Memory {
  if (typeof base === "number") return { kind: "memory", offset: base + offset };
  return typeof base === "string" ? { kind: "memory", symbol: base, offset } : { kind: "memory", base, offset };
}

export function addressOf(symbol: string, offset = 0): SymbolAddress {
  return { kind: "address", symbol, offset };
}

/** What a conditional instruction tests. Flipping the lowest bit gives the opposite. */
export enum Flags {
  Overflow, NoOverflow, Below, AboveOrEqual, Equal, NotEqual, BelowOrEqual, Above,
  Sign, NoSign, Parity, NoParity, Less, GreaterOrEqual, LessOrEqual, Greater,
}

export function opposite(flags: Flags): Flags {
  return flags ^ 1;
}

export function fitsSigned(value: number, bits: 8 | 32): boolean {
  return bits === 8 ? (value << 24) >> 24 === value : (value | 0) === value;
}
