// A split virtqueue in the legacy layout (Virtio 1.1, sections 2.6 and 2.6.2). Each slot is one
// buffer that is permanently described by a chain of two descriptors, the device's header and then
// the frame, since a legacy device may insist on that framing (5.1.6.6).
import { frameAddress, pagesFor } from "../board/frames.js";
import type { Frames } from "../board/frames.js";
import { SLOT_BYTES } from "../board/link.js";
import type { int } from "../int.js";
import { load16, load32, memoryFence, store16, store32, store64 } from "../intrinsics.js";
import { PAGE_BYTES } from "../limits.js";

export const NO_SLOT: int = -1;
/** The size of virtio_net_hdr when no feature is negotiated (5.1.6.1). All zeros asks for nothing. */
const HEADER_BYTES: int = 10;
/** Where a slot's frame starts. */
const FRAME_OFFSET: int = 16;

// A descriptor (2.6.5).
const DESCRIPTOR_BYTES: int = 16;
const DESCRIPTOR_LENGTH: int = 8;
const DESCRIPTOR_FLAGS: int = 12;
const DESCRIPTOR_NEXT: int = 14;
const HAS_NEXT: int = 1;
const DEVICE_WRITES: int = 2;

// The available ring (2.6.6) and the used ring (2.6.8) start alike.
const RING_FLAGS: int = 0;
const RING_INDEX: int = 2;
const RING_ENTRIES: int = 4;
const RING_OVERHEAD_BYTES: int = 6;
const AVAILABLE_ENTRY_BYTES: int = 2;
const USED_ENTRY_BYTES: int = 8;
const USED_LENGTH: int = 4;
const NO_INTERRUPT: int = 1;
const NO_NOTIFY: int = 1;
const INDEX_MASK: int = 0xffff;

export class Virtqueue {
  readonly firstFrame: int;
  readonly slotCount: int;
  /** The length of the frame in the slot that `takeUsed` returned last. */
  usedLength: int = 0;
  private readonly available: int;
  private readonly used: int;
  /** A physical address. */
  private readonly buffers: int;
  private availableIndex: int = 0;
  private usedIndex: int = 0;

  /** `size` is the device's number of descriptors. Only a queue that the device writes to interrupts. */
  constructor(frames: Frames, private readonly size: int, deviceWrites: boolean) {
    const driverPages: int = pagesFor(size * (DESCRIPTOR_BYTES + AVAILABLE_ENTRY_BYTES) + RING_OVERHEAD_BYTES);
    this.firstFrame = frames.allocateRun(driverPages + pagesFor(size * USED_ENTRY_BYTES + RING_OVERHEAD_BYTES));
    this.available = frameAddress(this.firstFrame) + size * DESCRIPTOR_BYTES;
    this.used = frameAddress(this.firstFrame + driverPages);
    this.slotCount = size >> 1;
    this.buffers = frames.allocateRun(pagesFor(this.slotCount * SLOT_BYTES)) * PAGE_BYTES;
    store16(this.available + RING_FLAGS, deviceWrites ? 0 : NO_INTERRUPT);

    const flags: int = deviceWrites ? DEVICE_WRITES : 0;
    for (let slot: int = 0; slot < this.slotCount; slot++) {
      this.describe(2 * slot, this.frameOffset(slot) - FRAME_OFFSET, HEADER_BYTES, flags | HAS_NEXT);
      this.describe(2 * slot + 1, this.frameOffset(slot), SLOT_BYTES - FRAME_OFFSET, flags);
    }
  }

  /** The physical address of the slot's frame. */
  frameOffset(slot: int): int {
    return this.buffers + slot * SLOT_BYTES + FRAME_OFFSET;
  }

  setFrameLength(slot: int, length: int): void {
    store32(this.descriptor(2 * slot + 1) + DESCRIPTOR_LENGTH, length);
  }

  /** Gives the slot to the device. x86 keeps stores in order, so the entry is visible before the index. */
  offer(slot: int): void {
    store16(this.available + RING_ENTRIES + (this.availableIndex % this.size) * AVAILABLE_ENTRY_BYTES, 2 * slot);
    this.availableIndex = (this.availableIndex + 1) & INDEX_MASK;
    store16(this.available + RING_INDEX, this.availableIndex);
  }

  /** Whether the device has to be told of offers. The fence keeps this load after them (2.6.13.4). */
  needsNotice(): boolean {
    memoryFence();
    return (load16(this.used + RING_FLAGS) & NO_NOTIFY) === 0;
  }

  /** A slot that the device has finished with, or NO_SLOT. */
  takeUsed(): int {
    if (load16(this.used + RING_INDEX) === this.usedIndex) return NO_SLOT;
    const entry: int = this.used + RING_ENTRIES + (this.usedIndex % this.size) * USED_ENTRY_BYTES;
    this.usedIndex = (this.usedIndex + 1) & INDEX_MASK;
    this.usedLength = load32(entry + USED_LENGTH) - HEADER_BYTES;
    return load32(entry) >> 1;
  }

  private descriptor(index: int): int {
    return frameAddress(this.firstFrame) + index * DESCRIPTOR_BYTES;
  }

  private describe(index: int, physicalAddress: int, length: int, flags: int): void {
    const descriptor: int = this.descriptor(index);
    store64(descriptor, physicalAddress);
    store32(descriptor + DESCRIPTOR_LENGTH, length);
    store16(descriptor + DESCRIPTOR_FLAGS, flags);
    store16(descriptor + DESCRIPTOR_NEXT, (flags & HAS_NEXT) === 0 ? 0 : index + 1);
  }
}
