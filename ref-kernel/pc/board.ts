// The hardware that every node has, brought up in the order that its parts depend on each other.
import { ALLOCATION_LIMIT, ALLOCATION_TOP, PHYSICAL_BASE } from "../address-map.js";
import type { int } from "../int.js";
import { store64, symbolAddress } from "../intrinsics.js";
import { bytesAt, wordsAt } from "../runtime/memory.js";
import { Clock } from "./clock.js";
import { frameAddress, Frames, pagesFor } from "./frames.js";
import { installInterrupts } from "./interrupts.js";
import { PageTables } from "./paging.js";
import type { TracePort } from "./trace-port.js";

/** Resident objects come from physical memory, at least this many pages at a time. */
const ARENA_PAGES: int = 16;

export class Board {
  readonly frames: Frames;
  readonly pages: PageTables;
  readonly clock: Clock;
  /** Physical memory. */
  readonly bytes: Uint8Array;
  readonly words: Int32Array;

  constructor(memoryEnd: int, readonly trace: TracePort) {
    this.frames = new Frames(symbolAddress("image.end"), memoryEnd);
    installInterrupts(this.frames);
    this.pages = new PageTables(this.frames);
    this.clock = new Clock();
    this.bytes = bytesAt(PHYSICAL_BASE, memoryEnd);
    this.words = wordsAt(PHYSICAL_BASE, memoryEnd >>> 2);
  }

  /** Makes room for resident objects, which are all made at boot. */
  growArena(bytes: int): void {
    const count: int = Math.max(pagesFor(bytes), ARENA_PAGES);
    const first: int = this.frames.allocateRun(count);
    store64(ALLOCATION_TOP, frameAddress(first));
    store64(ALLOCATION_LIMIT, frameAddress(first + count));
  }
}
