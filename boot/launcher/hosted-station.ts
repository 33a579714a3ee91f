// The Station that the PageServer's kernel source runs on inside the launcher.
import { PAGE_BYTES } from "../../ref-kernel/limits.js";
import { NO_FRAME } from "../../ref-kernel/machine.js";
import type { Station } from "../../ref-kernel/machine.js";
import type { FrameSink } from "./switch.js";

export class HostedStation implements Station {
  readonly bytes: Uint8Array;
  readonly words: Int32Array;
  private readonly released: number[] = [];
  /** Frames from this one on have never been used, and cost the host no memory. */
  private untouched = 0;
  private readonly records: Buffer[] = [];

  constructor(private readonly frameCount: number, private readonly transmit: FrameSink) {
    this.bytes = new Uint8Array(frameCount * PAGE_BYTES);
    this.words = new Int32Array(this.bytes.buffer);
  }

  allocateFrame(): number {
    return this.released.pop() ?? (this.untouched < this.frameCount ? this.untouched++ : NO_FRAME);
  }

  releaseFrame(frame: number): void {
    this.released.push(frame);
  }

  freeFrameCount(): number {
    return this.frameCount - this.untouched + this.released.length;
  }

  nowUs(): number {
    return Math.floor(performance.now() * 1000);
  }

  send(packet: Uint8Array, length: number): void {
    this.transmit(Buffer.from(packet.subarray(0, length)));
  }

  trace(record: Uint8Array, length: number): void {
    this.records.push(Buffer.from(record.subarray(0, length)));
  }

  readTrace(): Uint8Array {
    return Buffer.concat(this.records);
  }
}
