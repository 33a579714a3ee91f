// Walks a finished program's heap as a precise collector would, with nothing but the descriptors,
// and panics at the first word that is not what they say. Written in the kernel's language.
import type { int } from "../../ref-kernel/int.js";
import { descriptorFor, load32, load64, panic, valueAt } from "../../ref-kernel/intrinsics.js";
import { FIRST_REFERENCE, GAINED_OFFSET, HEADER_BYTES, Kind, MemberKind, SLOT_BYTES } from "../../ref-kernel/layout.js";
import { Descriptor, descriptorOf, type Sequence, type Storage } from "../../ref-kernel/runtime/heap.js";

/** The upper half of NUMBER_OFFSET. */
const FIRST_NUMBER_HIGH: int = 0x2_0000;

function checkBlock(address: int): void {
  const descriptor = descriptorOf(valueAt(address));
  if (descriptorOf(descriptor) !== descriptorFor(Descriptor)) panic("a block has no descriptor");
}

function checkSlot(address: int): void {
  if (load32(address + 4) < FIRST_NUMBER_HIGH && load64(address) >= FIRST_REFERENCE) checkBlock(load64(address));
}

function checkFields(address: int, descriptor: Descriptor): void {
  let described: int = HEADER_BYTES;
  checkSlot(address + GAINED_OFFSET);
  for (let level: Descriptor | undefined = descriptor; level !== undefined; level = level.parent) {
    for (const member of level.members) {
      if (member.kind === MemberKind.Field) checkSlot(address + member.offset);
      if (member.kind === MemberKind.Field || member.kind === MemberKind.IntField) described += SLOT_BYTES;
    }
  }
  if (described !== descriptor.bytes) panic("a descriptor does not name every field");
}

function tailBytes(block: unknown, kind: int): int {
  if (kind === Kind.Slots) return (block as Storage).capacity * SLOT_BYTES;
  if (kind === Kind.Bytes) return (block as Storage).capacity;
  return kind === Kind.String && (block as Sequence).owner === undefined ? 2 * (block as Sequence).length : 0;
}

export function checkHeap(start: int, end: int): void {
  for (let address: int = start; address < end; ) {
    checkBlock(address);
    const block = valueAt(address);
    const descriptor = descriptorOf(block);
    checkFields(address, descriptor);
    const tail: int = address + descriptor.bytes;
    const bytes: int = tailBytes(block, descriptor.kind);
    if (descriptor.kind === Kind.Slots) {
      for (let slot: int = tail; slot < tail + bytes; slot += SLOT_BYTES) checkSlot(slot);
    }
    address = tail + bytes + (-bytes & (SLOT_BYTES - 1));
  }
}
