// The kernel's own objects in the heap. Each starts a page at a fixed address, with its parts behind it.
// They change in transactions like any others, so whatever undoes a transaction undoes its allocations.
import {
  ALLOCATION_LIMIT, ALLOCATION_TOP, HEAP_BYTES_AREA, HEAP_COLLECTION, HEAP_DIRECTORY, HEAP_END, HEAP_POOLS_BASE,
  HEAP_SLOTS_AREA, HEAP_SMALL_AREA,
} from "../address-map.js";
import type { int } from "../int.js";
import { load64, store64, valueAt } from "../intrinsics.js";
import { COLLECTION_BYTES, PAGE_BYTES } from "../limits.js";

export enum AreaKind {
  /** Blocks that lie within one page, with zeros between them. */
  Small,
  /** Blocks of whole pages, in which every word can be read as a value. */
  Slots,
  /** Blocks of whole pages that hold no reference. */
  Bytes,
}
export const AREA_COUNT: int = 3;

export class Area {
  /** What lies below has been offered to some pool since the last collection. */
  cursor: int;
  /** What lies above has never been used, and is zero. */
  frontier: int;

  constructor(readonly base: int, readonly end: int) {
    this.cursor = base;
    this.frontier = base;
  }
}

export class Directory {
  readonly areas: Area[] = [
    new Area(HEAP_SMALL_AREA, HEAP_SLOTS_AREA),
    new Area(HEAP_SLOTS_AREA, HEAP_BYTES_AREA),
    new Area(HEAP_BYTES_AREA, HEAP_END),
  ];
  /** How much more may be published before a collection is asked for. */
  allowance: int = COLLECTION_BYTES;
}

/** A node's share of one area: the pages up to `end`, of which `top` to `limit` is the free stretch in use. */
export class Run {
  top: int = 0;
  limit: int = 0;
  end: int = 0;
  /** The run's pages from here on hold no garbage. */
  cleanFrom: int = 0;
}

/** Each node publishes into page-aligned runs of its own, so that nodes do not collide over allocation. */
export class Pool {
  readonly runs: Run[] = [new Run(), new Run(), new Run()];
  /** Published, and not yet taken off the directory's allowance. */
  unreported: int = 0;
}

/** Collections are numbered from 1. One is under way while `finished` is behind `requested`. */
export class Collection {
  requested: int = 0;
  finished: int = 0;
  /** The node that marks. */
  marker: int = 0;
  /** Some node is out of memory, so dead pages are to be zeroed, which frees their frames. */
  urgent: boolean = false;

  request(nodeId: int): void {
    if (this.requested !== this.finished) return;
    this.requested++;
    this.marker = nodeId;
  }
}

export function directory(): Directory {
  return valueAt(HEAP_DIRECTORY) as Directory;
}

export function collection(): Collection {
  return valueAt(HEAP_COLLECTION) as Collection;
}

export function poolOf(nodeId: int): Pool {
  return valueAt(HEAP_POOLS_BASE + nodeId * PAGE_BYTES) as Pool;
}

/** Has `create` allocate on `page`. Its first allocation must be the root itself. */
export function createRoot(page: int, create: () => object): void {
  const top: int = load64(ALLOCATION_TOP);
  const limit: int = load64(ALLOCATION_LIMIT);
  store64(ALLOCATION_TOP, page);
  store64(ALLOCATION_LIMIT, page + PAGE_BYTES);
  create();
  store64(ALLOCATION_TOP, top);
  store64(ALLOCATION_LIMIT, limit);
}

export function createMemoryRoots(nodeCount: int): void {
  createRoot(HEAP_DIRECTORY, () => new Directory());
  createRoot(HEAP_COLLECTION, () => new Collection());
  for (let id: int = 1; id <= nodeCount; id++) createRoot(HEAP_POOLS_BASE + id * PAGE_BYTES, () => new Pool());
}
