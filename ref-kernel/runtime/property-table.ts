// The properties that an object has gained: a hash table that remembers the order of insertion.
import type { int } from "../int.js";

const FIRST_BUCKET_COUNT: int = 8;
const FREE: int = 0;
// FNV-1a, over UTF-16 units.
const FNV_BASIS: int = 0x811c_9dc5;
const FNV_PRIME: int = 0x0100_0193;

function hashOf(name: string): int {
  let hash: int = FNV_BASIS;
  for (let i: int = 0; i < name.length; i++) {
    const unit: int = name.charCodeAt(i);
    hash = Math.imul(hash ^ unit, FNV_PRIME);
  }
  return hash ^ (hash >>> 16);
}

export class PropertyTable {
  /** The object's identity hash, if it has one: this table has taken its place in the header. */
  identity: unknown = undefined;
  readonly names: string[] = [];
  /** For each name, how many declared fields the object had by then. An heir's fields can come later. */
  readonly fieldsBefore: int[] = [];
  private readonly values: unknown[] = [];
  /** FREE, or one more than an index of `names`. Probed linearly, and at most half full. */
  private buckets = new Int32Array(FIRST_BUCKET_COUNT);

  has(name: string): boolean {
    return this.buckets[this.bucketOf(name)] !== FREE;
  }

  get(name: string): unknown {
    const entry: int = this.buckets[this.bucketOf(name)];
    return entry === FREE ? undefined : this.values[entry - 1];
  }

  set(name: string, value: unknown, fieldCount: int): void {
    const bucket: int = this.bucketOf(name);
    const entry: int = this.buckets[bucket];
    if (entry !== FREE) {
      this.values[entry - 1] = value;
      return;
    }
    this.names.push(name);
    this.fieldsBefore.push(fieldCount);
    this.values.push(value);
    this.buckets[bucket] = this.names.length;
    if (this.names.length * 2 > this.buckets.length) this.grow();
  }

  private bucketOf(name: string): int {
    const mask: int = this.buckets.length - 1;
    let bucket: int = hashOf(name) & mask;
    while (this.buckets[bucket] !== FREE && this.names[this.buckets[bucket] - 1] !== name) bucket = (bucket + 1) & mask;
    return bucket;
  }

  private grow(): void {
    this.buckets = new Int32Array(this.buckets.length * 2);
    for (let i: int = 0; i < this.names.length; i++) this.buckets[this.bucketOf(this.names[i])] = i + 1;
  }
}
