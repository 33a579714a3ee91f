// Where new objects go. Each node allocates from a page-aligned pool of its own, so that nodes do
// not collide over allocation. Taking a pool is a write in the running transaction: if that is
// undone, so are the pool and the zeros in it.
import { ALLOCATION_LIMIT, ALLOCATION_TOP, HEAP_BASE, HEAP_POOL_COUNTER, HEAP_POOLS_BASE } from "../address-map.js";
import type { int } from "../int.js";
import { divide, load64, store64 } from "../intrinsics.js";
import { HEAP_PAGE_COUNT, PAGE_BYTES, POOL_BYTES } from "../limits.js";
import { uncaught } from "./calls.js";

export const HEAP_END: int = HEAP_BASE + HEAP_PAGE_COUNT * PAGE_BYTES;

export function takePool(bytes: int): void {
  const size: int = divide(bytes + POOL_BYTES - 1, POOL_BYTES) * POOL_BYTES;
  const taken: int = load64(HEAP_POOL_COUNTER);
  const start: int = HEAP_POOLS_BASE + taken;
  // There is no room for an error object.
  if (start + size > HEAP_END) uncaught("RangeError: the cluster's heap is full");
  store64(HEAP_POOL_COUNTER, taken + size);
  store64(ALLOCATION_TOP, start);
  store64(ALLOCATION_LIMIT, start + size);
}
