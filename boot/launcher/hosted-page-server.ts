// The kernel's own PageServer, run by Node on a port of the switch. This file is only its interrupts and its console.
import { NEVER, PAGE_BYTES } from "../../ref-kernel/limits.js";
import { STREAM_EXIT } from "../../ref-kernel/page-server/console.js";
import { PageServer } from "../../ref-kernel/page-server/page-server.js";
import type { ClusterConfig } from "../../ref-kernel/protocol/config.js";
import { HostedStation } from "./hosted-station.js";
import type { Switch } from "./switch.js";

/** Beyond the heap itself: room for the commits and write sets that are under way. */
const MIN_SPARE_FRAMES = 131_072;
/** A node holds a commit beside the pages that it is made from, so none is larger than half of its memory. */
const SPARE_FRAMES_PER_NODE_MIB = 2 ** 20 / PAGE_BYTES / 2;

export type OutputStream = 1 | 2;

export interface PageServerListener {
  /** The program's output, in commit order. */
  output(stream: OutputStream, bytes: Uint8Array): void;
  exit(status: number): void;
  /** The PageServer has thrown, and does nothing more. */
  crash(error: unknown): void;
}

export class HostedPageServer {
  readonly station: HostedStation;
  private readonly server: PageServer;
  private stream: OutputStream = 1;
  private unwritten: number[] = [];
  private timer: NodeJS.Timeout | undefined;
  private timerUs: number = NEVER;
  private stopped = false;

  constructor(ethernet: Switch, config: ClusterConfig, nodeMib: number, private readonly listener: PageServerListener) {
    const transmit = ethernet.connect((frame) => this.interrupt(() => this.server.receive(frame, 0, frame.length)));
    const spareFrames = Math.max(MIN_SPARE_FRAMES, nodeMib * SPARE_FRAMES_PER_NODE_MIB);
    this.station = new HostedStation(config.pageCount + spareFrames, transmit);
    this.server = new PageServer(this.station, config, { write: (stream, byte) => this.write(stream, byte) });
    this.setTimer();
  }

  stop(): void {
    this.stopped = true;
    clearTimeout(this.timer);
  }

  private interrupt(handle: () => void): void {
    if (this.stopped) return;
    try {
      handle();
      // Node's timers count whole milliseconds, so what is already due does not wait for one.
      if (this.server.deadlineUs() <= this.station.nowUs()) this.server.tick();
      this.setTimer();
    } catch (error) {
      this.stop();
      this.listener.crash(error);
    }
    this.flush();
  }

  private setTimer(): void {
    const deadlineUs = this.server.deadlineUs();
    if (deadlineUs >= this.timerUs) return;
    clearTimeout(this.timer);
    this.timerUs = deadlineUs;
    const delayMs = Math.max(1, Math.ceil((deadlineUs - this.station.nowUs()) / 1000));
    this.timer = setTimeout(() => this.interrupt(() => (this.timerUs = NEVER)), delayMs);
  }

  private write(stream: number, byte: number): void {
    if (stream !== this.stream) this.flush();
    if (stream === STREAM_EXIT) return this.listener.exit(byte);
    this.stream = stream as OutputStream;
    this.unwritten.push(byte);
  }

  private flush(): void {
    if (this.unwritten.length === 0) return;
    const bytes = Uint8Array.from(this.unwritten);
    this.unwritten = [];
    this.listener.output(this.stream, bytes);
  }
}
