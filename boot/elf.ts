// The image file: one page of ELF64 headers, then physical memory from KERNEL_BASE on. A Multiboot
// loader copies the latter as it is. Linux goes by the ELF headers instead, and starts at another entry.
import { KERNEL_BASE, LOCAL_BASE } from "../ref-kernel/address-map.js";
import { PAGE_BYTES } from "../ref-kernel/limits.js";
import { isElf, writeElf } from "../x86-backend/elf.js";
import type { ElfSegment } from "../x86-backend/elf.js";
import type { Segment } from "../x86-backend/link/link.js";
import { LOAD_END_OFFSET, MULTIBOOT_MAGIC } from "./multiboot.js";

export interface PlacedSegment extends Segment {
  readonly physicalAddress: number;
}

function fileOffset(physicalAddress: number): number {
  return PAGE_BYTES + physicalAddress - KERNEL_BASE;
}

function zeros(address: number, end: number): ElfSegment {
  return { address, physicalAddress: address, fileOffset: 0, size: end - address, bytes: new Uint8Array(0) };
}

/** Memory from `loadEnd` to `end` starts as zeros. */
export function writeImage(segments: PlacedSegment[], loadEnd: number, end: number, entry: number): Uint8Array {
  const file = Buffer.alloc(fileOffset(loadEnd));
  const placed = segments.map((segment) => ({ ...segment, fileOffset: fileOffset(segment.physicalAddress) }));
  writeElf(file, [...placed, zeros(LOCAL_BASE, KERNEL_BASE), zeros(loadEnd, end)], entry);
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
