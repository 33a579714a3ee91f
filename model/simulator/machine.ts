// The simulated Machine: frames and an MMU. It is stricter than hardware. A frame holds garbage when
// it is handed out and when it comes back, and misuse of a frame throws.
import { PAGE_BYTES } from "../../ref-kernel/limits.js";
import { NO_FRAME, type Machine } from "../../ref-kernel/machine.js";

const GARBAGE = 0xdb;

/** What lies outside a machine. */
export interface Surroundings {
  nowUs(): number;
  /** Gets a copy of each frame sent. */
  send(packet: Uint8Array): void;
}

interface Mapping {
  readonly frame: number;
  readonly writable: boolean;
}

export class SimulatedMachine implements Machine {
  readonly bytes: Uint8Array;
  readonly words: Int32Array;
  private readonly inUse: Uint8Array;
  private readonly released: number[] = [];
  /** Frames from this one on have never been used, so the host has not had to provide them. */
  private untouched = 0;
  private readonly mappings = new Map<number, Mapping>();
  private readonly records: Uint8Array[] = [];

  constructor(
    private readonly frameCount: number,
    private readonly surroundings: Surroundings,
  ) {
    this.bytes = new Uint8Array(frameCount * PAGE_BYTES);
    this.words = new Int32Array(this.bytes.buffer);
    this.inUse = new Uint8Array(frameCount);
  }

  allocateFrame(): number {
    if (this.freeFrameCount() === 0) return NO_FRAME;
    const frame = this.released.pop() ?? this.spoil(this.untouched++);
    this.inUse[frame] = 1;
    return frame;
  }

  releaseFrame(frame: number): void {
    this.requireInUse(frame, "released");
    this.inUse[frame] = 0;
    this.released.push(this.spoil(frame));
  }

  freeFrameCount(): number {
    return this.frameCount - this.usedFrameCount();
  }

  usedFrameCount(): number {
    return this.untouched - this.released.length;
  }

  nowUs(): number {
    return this.surroundings.nowUs();
  }

  send(packet: Uint8Array, length: number): void {
    this.surroundings.send(packet.slice(0, length));
  }

  trace(record: Uint8Array, length: number): void {
    this.records.push(record.slice(0, length));
  }

  traceBytes(): Uint8Array {
    return Buffer.concat(this.records);
  }

  map(page: number, frame: number, writable: boolean): void {
    this.requireInUse(frame, "mapped");
    this.mappings.set(page, { frame, writable });
  }

  unmap(page: number): void {
    this.mappings.delete(page);
  }

  /** The frame that an access to the page reaches, or NO_FRAME if it faults. */
  translate(page: number, write: boolean): number {
    const mapping = this.mappings.get(page);
    if (mapping === undefined || (write && !mapping.writable)) return NO_FRAME;
    this.requireInUse(mapping.frame, `reached through page ${page}`);
    return mapping.frame;
  }

  private spoil(frame: number): number {
    this.bytes.fill(GARBAGE, frame * PAGE_BYTES, (frame + 1) * PAGE_BYTES);
    return frame;
  }

  private requireInUse(frame: number, use: string): void {
    if (this.inUse[frame] !== 1) throw new Error(`frame ${frame} was ${use}, but is not allocated`);
  }
}
