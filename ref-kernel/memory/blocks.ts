// Finding the references in blocks, pages and stacks, exactly: by descriptors and stack maps.
// The collectors see a reference as a raw address, and themselves allocate nothing while they run.
import type { int } from "../int.js";
import { load64, valueAt } from "../intrinsics.js";
import { DATA_OFFSET, GAINED_OFFSET, Kind, LENGTH_OFFSET, SLOT_BYTES } from "../layout.js";
import { PAGE_BYTES } from "../limits.js";
import { NO_SITE, siteAt, valueSlotCount, valueSlotOffset } from "../runtime/call-sites.js";
import type { Descriptor, Storage } from "../runtime/heap.js";

export const UNIT_BYTES: int = 2;

/** Is shown each slot whose value is an address from `low` up to `high`. */
export class Visitor {
  low: int = 0;
  high: int = 0;

  visit(_slot: int, _block: int): void {}
}

export function descriptorAt(block: int): Descriptor {
  return valueAt(load64(block)) as Descriptor;
}

export function roundUp(bytes: int, unit: int): int {
  return bytes + (-bytes & (unit - 1));
}

/** A string whose units follow its fields. */
export function holdsUnits(block: int, descriptor: Descriptor): boolean {
  return descriptor.kind === Kind.String && load64(block + DATA_OFFSET) === block + descriptor.bytes;
}

export function sizeOf(block: int, descriptor: Descriptor): int {
  let tail: int = 0;
  if (descriptor.kind === Kind.Slots) tail = (valueAt(block) as Storage).capacity * SLOT_BYTES;
  else if (descriptor.kind === Kind.Bytes) tail = (valueAt(block) as Storage).capacity;
  else if (holdsUnits(block, descriptor)) tail = load64(block + LENGTH_OFFSET) * UNIT_BYTES;
  return descriptor.bytes + roundUp(tail, SLOT_BYTES);
}

function scanSlot(slot: int, visitor: Visitor): void {
  const word: int = load64(slot);
  if (word >= visitor.low && word < visitor.high) visitor.visit(slot, word);
}

export function scanValues(start: int, end: int, visitor: Visitor): void {
  const low: int = visitor.low;
  const high: int = visitor.high;
  for (let slot: int = start; slot < end; slot += SLOT_BYTES) {
    const word: int = load64(slot);
    if (word >= low && word < high) visitor.visit(slot, word);
  }
}

export function scanBlock(block: int, descriptor: Descriptor, visitor: Visitor): void {
  let slot: int = block + GAINED_OFFSET;
  for (let raw: int = descriptor.rawSlots >> 1; raw !== 0; raw >>= 1) {
    if ((raw & 1) === 0) scanSlot(slot, visitor);
    slot += SLOT_BYTES;
  }
  scanValues(slot, block + (descriptor.kind === Kind.Slots ? sizeOf(block, descriptor) : descriptor.bytes), visitor);
}

/** The first block at or after `address` on a page of whole blocks and zeros, or the page's end. */
export function nextBlock(address: int, page: int): int {
  let block: int = address;
  while (block < page + PAGE_BYTES && load64(block) === 0) block += SLOT_BYTES;
  return block;
}

/** The frames above the one at `innermost`, whose first word is its caller's RBP and second its return address. */
export function scanStack(innermost: int, visitor: Visitor): void {
  for (let frame: int = innermost; load64(frame) !== 0; frame = load64(frame)) {
    const site: int = siteAt(load64(frame + SLOT_BYTES));
    if (site === NO_SITE) continue;
    const count: int = valueSlotCount(site);
    for (let index: int = 0; index < count; index++) scanSlot(load64(frame) + valueSlotOffset(site, index), visitor);
  }
}
