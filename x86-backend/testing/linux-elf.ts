// Wraps linked segments as a static Linux executable, so that tests can run compiled code natively.

export interface LoadedSegment {
  readonly address: number;
  /** What `bytes` leaves of it is zero. */
  readonly size: number;
  readonly bytes?: Uint8Array;
  /** Code can be run and constants read. Anything else can be written too. */
  readonly section?: string;
}

const PAGE_BYTES = 4096;
// System V ABI, chapters 4 and 5.
const HEADER_BYTES = 64;
const PROGRAM_HEADER_BYTES = 56;
const IDENTIFICATION = [0x7f, 0x45, 0x4c, 0x46, 2, 1, 1];
const ET_EXEC = 2;
const EM_X86_64 = 62;
const PT_LOAD = 1;
const [PF_X, PF_W, PF_R] = [1, 2, 4];

/** No two segments may share a page. */
export function linuxExecutable(segments: readonly LoadedSegment[], entry: number): Uint8Array {
  const sorted = [...segments].sort((left, right) => left.address - right.address);
  let end = HEADER_BYTES + sorted.length * PROGRAM_HEADER_BYTES;
  const offsets = sorted.map(({ address, bytes }) => {
    const offset = Math.ceil(end / PAGE_BYTES) * PAGE_BYTES + (address % PAGE_BYTES);
    end = offset + (bytes?.length ?? 0);
    return offset;
  });

  const file = Buffer.alloc(end);
  file.set(IDENTIFICATION);
  let position = 16;
  const write = (size: 2 | 4 | 8, ...values: number[]): void => {
    for (const value of values) {
      position = size === 8 ? file.writeBigUInt64LE(BigInt(value), position) : file.writeUIntLE(value, position, size);
    }
  };
  write(2, ET_EXEC, EM_X86_64);
  write(4, 1);
  write(8, entry, HEADER_BYTES, 0);
  write(4, 0);
  write(2, HEADER_BYTES, PROGRAM_HEADER_BYTES, sorted.length, 0, 0, 0);
  sorted.forEach(({ address, size, bytes = new Uint8Array(0), section }, index) => {
    write(4, PT_LOAD, PF_R | (section === "code" ? PF_X : section === "constants" ? 0 : PF_W));
    write(8, offsets[index], address, address, bytes.length, size, PAGE_BYTES);
    file.set(bytes, offsets[index]);
  });
  return file;
}
