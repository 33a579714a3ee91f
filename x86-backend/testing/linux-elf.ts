// Wraps linked segments as a static Linux executable, so that tests can run compiled code natively.
import { writeElf } from "../elf.js";
import { alignUp } from "../unit.js";

export interface LoadedSegment {
  readonly address: number;
  /** What `bytes` leaves of it is zero. */
  readonly size: number;
  readonly bytes?: Uint8Array;
  /** Code can be run and constants read. Anything else can be written too. */
  readonly section?: string;
}

const PAGE_BYTES = 4096;

/** No two segments may share a page. */
export function linuxExecutable(segments: readonly LoadedSegment[], entry: number): Uint8Array {
  let end = PAGE_BYTES;
  const placed = segments.map(({ bytes = new Uint8Array(0), ...segment }) => {
    const fileOffset = alignUp(end, PAGE_BYTES) + (segment.address % PAGE_BYTES);
    end = fileOffset + bytes.length;
    return { ...segment, bytes, fileOffset, physicalAddress: segment.address };
  });
  const file = Buffer.alloc(end);
  writeElf(file, placed, entry);
  return file;
}
