// The image file: one page of ELF64 headers, then physical memory from KERNEL_BASE on. A Multiboot
// loader copies the latter as it is. The headers tell other tools where each part is mapped.
import { KERNEL_BASE } from "../ref-kernel/address-map.js";
import { PAGE_BYTES } from "../ref-kernel/limits.js";
import { isElf, writeElf } from "../x86-backend/elf.js";
import type { Segment } from "../x86-backend/link/link.js";
import { LOAD_END_OFFSET, MULTIBOOT_MAGIC } from "./multiboot.js";

export interface PlacedSegment extends Segment {
  readonly physicalAddress: number;
}

function fileOffset(physicalAddress: number): number {
  return PAGE_BYTES + physicalAddress - KERNEL_BASE;
}

export function writeImage(segments: readonly PlacedSegment[], loadEnd: number, entry: number): Uint8Array {
  const file = Buffer.alloc(fileOffset(loadEnd));
  const placed = segments.map((segment) => ({ ...segment, fileOffset: fileOffset(segment.physicalAddress) }));
  writeElf(file, placed, entry);
  return file;
}

/** Whether these bytes are a whole image, and not some other ELF file or part of an image. */
export function isImage(bytes: Uint8Array): boolean {
  const file = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  return file.length >= 2 * PAGE_BYTES
    && isElf(file)
    && file.readUInt32LE(PAGE_BYTES) === MULTIBOOT_MAGIC
    && fileOffset(file.readUInt32LE(PAGE_BYTES + LOAD_END_OFFSET)) === file.length;
}
