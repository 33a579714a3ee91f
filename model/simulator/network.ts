// The simulated network, and with it the simulator's fault model.
//
// Until `healUs`, independently for each frame and receiver:
//   - it is lost, with probability `loss`;
//   - it arrives twice, with probability `duplicate`;
//   - each copy is held back, with probability `reorder`, for up to `maxDelayUs`, so later frames pass it;
//   - it is lost if a partition separates its sender from its receiver.
// A station may also pause: it does nothing for a while, and its frames queue up.
//
// At all times a frame takes 20 to 100 µs, in order, and is dropped if 64 are already queued for its
// receiver, as in a host's socket buffer.
//
// Not modelled: crashes, clocks that drift, and damaged frames, which the wire's own tests cover.
import { destinationOf } from "../../ref-kernel/net/addresses.js";
import { BROADCAST } from "../../ref-kernel/net/transport.js";
import type { Clock } from "./clock.js";
import type { Random } from "./random.js";

const MIN_LATENCY_US = 20;
const MAX_LATENCY_US = 100;
export const QUEUE_FRAMES = 64;

/** Something that happens to some stations for a while. */
export interface Outage {
  readonly stations: readonly number[];
  readonly startUs: number;
  readonly durationUs: number;
}

export interface Faults {
  readonly loss: number;
  readonly duplicate: number;
  readonly reorder: number;
  readonly maxDelayUs: number;
  /** The stations reach each other, but none of the rest. */
  readonly partitions: readonly Outage[];
  readonly pauses: readonly Outage[];
  /** Every fault ends here, though frames held back earlier still arrive. */
  readonly healUs: number;
}

export const NO_FAULTS: Faults = {
  loss: 0,
  duplicate: 0,
  reorder: 0,
  maxDelayUs: 0,
  partitions: [],
  pauses: [],
  healUs: Infinity,
};

interface Port {
  readonly deliver: (packet: Uint8Array) => void;
  queued: number;
  lastArrivalUs: number;
}

export class Network {
  sentFrames = 0;
  overflowedFrames = 0;
  private readonly ports = new Map<number, Port>();

  constructor(
    private readonly clock: Clock,
    private readonly random: Random,
    public faults: Faults,
  ) {}

  attach(station: number, deliver: (packet: Uint8Array) => void): void {
    this.ports.set(station, { deliver, queued: 0, lastArrivalUs: 0 });
  }

  send(source: number, packet: Uint8Array): void {
    this.sentFrames++;
    const destination = destinationOf(packet, 0, packet.length);
    for (const [station, port] of this.ports) {
      if (station === source || (station !== destination && destination !== BROADCAST)) continue;
      if (this.clock.nowUs >= this.faults.healUs) this.enqueue(station, port, packet);
      else if (!this.separates(source, station)) this.mistreat(station, port, packet);
    }
  }

  /** The first instant from `timeUs` on at which the station is not paused. */
  awakeAt(station: number, timeUs: number): number {
    if (timeUs >= this.faults.healUs) return timeUs;
    const pause = this.faults.pauses.find((outage) => covers(outage, timeUs) && outage.stations.includes(station));
    if (pause === undefined) return timeUs;
    return this.awakeAt(station, Math.min(pause.startUs + pause.durationUs, this.faults.healUs));
  }

  private separates(first: number, second: number): boolean {
    return this.faults.partitions.some(
      (outage) =>
        covers(outage, this.clock.nowUs) && outage.stations.includes(first) !== outage.stations.includes(second),
    );
  }

  private mistreat(station: number, port: Port, packet: Uint8Array): void {
    const { random, faults } = this;
    if (random.chance(faults.loss)) return;
    for (let copies = random.chance(faults.duplicate) ? 2 : 1; copies > 0; copies--) {
      if (!random.chance(faults.reorder)) this.enqueue(station, port, packet);
      else this.clock.after(random.between(0, faults.maxDelayUs), () => this.enqueue(station, port, packet));
    }
  }

  private enqueue(station: number, port: Port, packet: Uint8Array): void {
    if (port.queued === QUEUE_FRAMES) {
      this.overflowedFrames++;
      return;
    }
    const arrivalUs = this.clock.nowUs + this.random.between(MIN_LATENCY_US, MAX_LATENCY_US);
    port.lastArrivalUs = this.awakeAt(station, Math.max(port.lastArrivalUs, arrivalUs));
    port.queued++;
    this.clock.after(port.lastArrivalUs - this.clock.nowUs, () => {
      port.queued--;
      port.deliver(packet);
    });
  }
}

function covers(outage: Outage, timeUs: number): boolean {
  return timeUs >= outage.startUs && timeUs < outage.startUs + outage.durationUs;
}
