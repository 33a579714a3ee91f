// ELF64 executables (System V ABI, chapters 4 and 5).

export interface ElfSegment {
  readonly address: number;
  readonly physicalAddress: number;
  readonly fileOffset: number;
  /** What `bytes` leaves of it is zero. */
  readonly size: number;
  readonly bytes: Uint8Array;
  /** Code can be run and constants read. Anything else can be written too. */
  readonly section?: string;
}

const PAGE_BYTES = 4096;
const HEADER_BYTES = 64;
const PROGRAM_HEADER_BYTES = 56;
/** The magic number, then: 64 bits, little-endian, version 1. */
const IDENTIFICATION = [0x7f, 0x45, 0x4c, 0x46, 2, 1, 1];
const IDENTIFICATION_BYTES = 16;
const ET_EXEC = 2;
const EM_X86_64 = 62;
const EV_CURRENT = 1;
const PT_LOAD = 1;
const [PF_X, PF_W, PF_R] = [1, 2, 4];

export function isElf(file: Uint8Array): boolean {
  return IDENTIFICATION.every((byte, index) => file[index] === byte);
}

/** Fills the zeroed `file`. The headers take its first page. */
export function writeElf(file: Buffer, segments: readonly ElfSegment[], entry: number): void {
  file.set(IDENTIFICATION);
  let position = IDENTIFICATION_BYTES;
  const write = (size: 2 | 4 | 8, ...values: number[]): void => {
    for (const value of values) {
      position = size === 8 ? file.writeBigUInt64LE(BigInt(value), position) : file.writeUIntLE(value, position, size);
    }
  };
  write(2, ET_EXEC, EM_X86_64);
  write(4, EV_CURRENT);
  write(8, entry, HEADER_BYTES, 0);
  write(4, 0);
  write(2, HEADER_BYTES, PROGRAM_HEADER_BYTES, segments.length, 0, 0, 0);
  for (const segment of segments.toSorted((left, right) => left.address - right.address)) {
    const { address, physicalAddress, fileOffset, size, bytes, section } = segment;
    write(4, PT_LOAD, PF_R | (section === "code" ? PF_X : section === "constants" ? 0 : PF_W));
    write(8, fileOffset, address, physicalAddress, bytes.length, size, PAGE_BYTES);
    if (bytes.length > 0) file.set(bytes, fileOffset);
  }
}
