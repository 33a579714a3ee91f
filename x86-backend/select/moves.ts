// Writes the register allocator's moves. A frame holds, from RBP down, the slots and then the outgoing arguments.
import { isLiteral, type Value } from "../ir/ir.js";
import {
  FIRST_XMM, FLOAT_SCRATCH, HOME, type Location, locationOf, type Move, REGISTER_COUNT, SCRATCH,
} from "../regalloc/machine.js";
import { sequence } from "../regalloc/parallel-move.js";
import type { Slots } from "../regalloc/slots.js";
import { at, type Memory, RBP, type Register, REGISTERS, RSP, type Xmm, XMM } from "../x86/operands.js";
import { WORD_BYTES } from "./calls.js";
import type { Output } from "./output.js";
import { immediateOf } from "./selection.js";

/** A Location, or if negative, a word of the frame counted from RBP. */
type Place = number;
type Storage = Register | Xmm | Memory;

function placeOf(value: Value, location: Location, slots: Slots): Place {
  if (location !== HOME) return location;
  const slot = slots.indexOf.get(value);
  if (slot === undefined) throw new Error(`v${value.id} is loaded but never stored`);
  return -1 - slot;
}

function storageAt(place: Place): Storage {
  if (place < 0) return at(RBP, place * WORD_BYTES);
  if (place >= REGISTER_COUNT) return at(RSP, (place - REGISTER_COUNT) * WORD_BYTES);
  return place < FIRST_XMM ? REGISTERS[place] : XMM[place - FIRST_XMM];
}

function copy(out: Output, to: Storage, from: Storage): void {
  if (to.kind === "xmm") {
    if (from.kind === "register") out.movqToXmm(to, from);
    else out.sse(from.kind === "xmm" ? "movaps" : "movsd", to, from);
  } else if (from.kind === "xmm") {
    if (to.kind === "register") out.movqFromXmm(to, from);
    else out.storeFloat("movsd", to, from);
  } else if (to.kind === "memory" && from.kind === "memory") {
    out.mov(64, SCRATCH, from);
    out.mov(64, to, SCRATCH);
  } else {
    out.mov(64, to, from);
  }
}

function loadLiteral(out: Output, to: Storage, literal: Value): void {
  const immediate = immediateOf(literal);
  if (to.kind === "xmm") {
    if (immediate === 0) out.sse("xorps", to, to);
    else out.sse("movsd", to, out.constant(literal.bits));
  } else if (to.kind === "register") {
    if (immediate === 0) out.arithmetic("xor", 32, to, to);
    else if (typeof immediate === "object") out.mov(32, to, immediate);
    else out.movConstant(to, literal.bits);
  } else {
    if (immediate === undefined) out.movConstant(SCRATCH, literal.bits);
    out.mov(64, to, immediate ?? SCRATCH);
  }
}

/** A copy between slots needs SCRATCH for itself. */
function temporaryFor(cycles: readonly Place[]): Place {
  return locationOf(cycles.every((place) => place >= 0 && place < FIRST_XMM) ? SCRATCH : FLOAT_SCRATCH);
}

/** May change the flags. */
export function emitMoves(out: Output, moves: readonly Move[], slots: Slots): void {
  if (moves.length === 0) return;
  const copies = moves
    .filter(({ source }) => !isLiteral(source))
    .map(({ source, from, target, to }) => ({ from: placeOf(source, from, slots), to: placeOf(target, to, slots) }));
  for (const { from, to } of sequence(copies, temporaryFor)) copy(out, storageAt(to), storageAt(from));
  for (const { source, target, to } of moves) {
    if (isLiteral(source)) loadLiteral(out, storageAt(placeOf(target, to, slots)), source);
  }
}
