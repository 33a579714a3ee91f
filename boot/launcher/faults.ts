// What a faulty network does to each frame. The same seed gives the same decisions, in the same order.

/** Each is a probability, from 0 to 1. */
export interface Faults {
  readonly loss: number;
  readonly duplicate: number;
  readonly reorder: number;
}

export const NO_FAULTS: Faults = { loss: 0, duplicate: 0, reorder: 0 };

/** Several round trips between guests, so that later frames really overtake a held one. */
const MAX_HOLD_MS = 4;
const TWO_TO_THE_32 = 2 ** 32;
/** 2^32 over the golden ratio: stepping by it visits every 32-bit value. */
const WEYL_STEP = 0x9e37_79b9;

/** MurmurHash3's finaliser. */
function scramble(value: number): number {
  let bits = Math.imul(value ^ (value >>> 16), 0x85eb_ca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2_ae35);
  return (bits ^ (bits >>> 16)) >>> 0;
}

export class FaultInjector {
  private state: number;

  /** Injectors with the same seed and different `stream`s decide independently. */
  constructor(private readonly faults: Faults, seed: number, stream: number) {
    this.state = scramble(scramble(seed) + stream);
  }

  /** The next frame's fate: for each copy that arrives, how many milliseconds it is held back. */
  nextDelaysMs(): number[] {
    if (this.random() < this.faults.loss) return [];
    return this.random() < this.faults.duplicate ? [this.delayMs(), this.delayMs()] : [this.delayMs()];
  }

  private delayMs(): number {
    return this.random() < this.faults.reorder ? 1 + Math.floor(this.random() * MAX_HOLD_MS) : 0;
  }

  private random(): number {
    this.state = (this.state + WEYL_STEP) >>> 0;
    return scramble(this.state) / TWO_TO_THE_32;
  }
}
