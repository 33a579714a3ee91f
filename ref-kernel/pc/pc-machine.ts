// The PC, as the protocol and the PageServer see it.
import { HEAP_BASE } from "../address-map.js";
import type { int } from "../int.js";
import { PAGE_BYTES, RESERVED_FRAMES } from "../limits.js";
import { NO_FRAME } from "../machine.js";
import type { Machine } from "../machine.js";
import type { Board } from "./board.js";
import type { Link } from "./link.js";
import { Access } from "./paging.js";

export class PcMachine implements Machine {
  readonly bytes: Uint8Array;
  readonly words: Int32Array;

  constructor(private readonly board: Board, private readonly link: Link) {
    this.bytes = board.bytes;
    this.words = board.words;
  }

  allocateFrame(): int {
    return this.freeFrameCount() === 0 ? NO_FRAME : this.board.frames.allocate();
  }

  releaseFrame(frame: int): void {
    this.board.frames.release(frame);
  }

  freeFrameCount(): int {
    return Math.max(this.board.frames.freeCount - RESERVED_FRAMES, 0);
  }

  nowUs(): int {
    return this.board.clock.nowUs();
  }

  send(packet: Uint8Array, length: int): void {
    this.link.send(packet, length);
  }

  trace(record: Uint8Array, length: int): void {
    this.board.trace.append(record, length);
  }

  map(page: int, frame: int, writable: boolean): void {
    this.board.pages.map(HEAP_BASE + page * PAGE_BYTES, frame, writable ? Access.Write : Access.Read);
  }

  unmap(page: int): void {
    this.board.pages.unmap(HEAP_BASE + page * PAGE_BYTES);
  }
}
