// All that the protocol and the PageServer know of the world. The simulator, the launcher and the
// PC each implement it.
import type { int } from "./int.js";

export const NO_FRAME: int = -1;

/** What a PageServer needs. */
export interface Station {
  /** The frames. Frame `f` is the PAGE_BYTES bytes from `f * PAGE_BYTES`. */
  readonly bytes: Uint8Array;
  /** The same memory, as 32-bit words. */
  readonly words: Int32Array;
  /** A frame with arbitrary contents, or NO_FRAME. */
  allocateFrame(): int;
  releaseFrame(frame: int): void;
  freeFrameCount(): int;

  /** Never goes back. */
  nowUs(): int;
  /** Sends the first `length` bytes as one Ethernet frame, which may be lost. Keeps no reference. */
  send(packet: Uint8Array, length: int): void;
  /** Appends the first `length` bytes to this station's trace. */
  trace(record: Uint8Array, length: int): void;
}

/** What a node needs: a station with an MMU. Every heap page starts unmapped. */
export interface Machine extends Station {
  map(page: int, frame: int, writable: boolean): void;
  unmap(page: int): void;
}
