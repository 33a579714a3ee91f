// The search's storage. A value is kept once and known by its number, and a state is a tuple of such numbers.
import type { Codec } from "../tla/codec.js";
import type { Value } from "../tla/value.js";

const INITIAL_CAPACITY = 256;
/** The golden ratio's multiplier, which spreads consecutive numbers well. */
const HASH_MULTIPLIER = 0x9e3779b1;

/** A list of 32-bit integers, outside the JavaScript heap. */
export class IntList {
  length = 0;
  items = new Int32Array(INITIAL_CAPACITY);

  push(item: number): void {
    if (this.length === this.items.length) {
      const larger = new Int32Array(2 * this.length);
      larger.set(this.items);
      this.items = larger;
    }
    this.items[this.length++] = item;
  }
}

/** Numbers tuples of one width from 0, in order of arrival. It compares them whole, so none is lost to a collision. */
export class TupleTable {
  size = 0;
  private readonly tuples = new IntList();
  /** Open addressing, at most half full. Holds a tuple's number plus 1, or 0. */
  private slots = new Int32Array(INITIAL_CAPACITY);

  constructor(private readonly width: number) {}

  add(tuple: ArrayLike<number>): number {
    const slot = this.slotOf(tuple, 0);
    if (this.slots[slot] !== 0) return this.slots[slot] - 1;
    for (let i = 0; i < this.width; i++) this.tuples.push(tuple[i]);
    this.slots[slot] = ++this.size;
    if (2 * this.size > this.slots.length) {
      this.slots = new Int32Array(2 * this.slots.length);
      for (let id = 0; id < this.size; id++) this.slots[this.slotOf(this.tuples.items, id * this.width)] = id + 1;
    }
    return this.size - 1;
  }

  get(id: number): number[] {
    const tuple: number[] = [];
    for (let i = 0; i < this.width; i++) tuple.push(this.tuples.items[id * this.width + i]);
    return tuple;
  }

  private slotOf(source: ArrayLike<number>, offset: number): number {
    const { width, slots } = this;
    const { items } = this.tuples;
    let hash = 0;
    for (let i = 0; i < width; i++) {
      hash = Math.imul(hash ^ source[offset + i], HASH_MULTIPLIER);
      hash ^= hash >>> 15;
    }
    for (let slot = hash & (slots.length - 1); ; slot = (slot + 1) & (slots.length - 1)) {
      if (slots[slot] === 0) return slot;
      const start = (slots[slot] - 1) * width;
      let i = 0;
      while (i < width && items[start + i] === source[offset + i]) i++;
      if (i === width) return slot;
    }
  }
}

/** Numbers values by the text that tla-checker gives them, which is the same for equal values. */
export class ValueTable {
  private readonly ids = new Map<string, number>();
  private readonly texts: string[] = [];
  private readonly jsons: string[] = [];

  constructor(private readonly codec: Codec) {}

  add(text: string): number {
    const known = this.ids.get(text);
    if (known !== undefined) return known;
    // A slice would keep the whole of a batch's output alive.
    const copy = Buffer.from(text, "latin1").toString("latin1");
    this.ids.set(copy, this.texts.length);
    this.jsons.push(this.codec.toJson(this.codec.fromText(copy)));
    return this.texts.push(copy) - 1;
  }

  json(id: number): string {
    return this.jsons[id];
  }

  value(id: number): Value {
    return this.codec.fromText(this.texts[id]);
  }
}
