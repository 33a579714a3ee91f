// A stable merge sort, bottom-up, so that it needs no recursion.
import type { int } from "../int.js";

/** Whether `later` must go in front of `earlier`. */
export type Precedes = (later: unknown, earlier: unknown) => boolean;

/** Returns the items in order, and leaves the array given in any order. */
export function mergeSort(items: unknown[], precedes: Precedes): unknown[] {
  const count: int = items.length;
  let from = items;
  let to = items.slice();
  for (let width: int = 1; width < count; width *= 2) {
    for (let start: int = 0; start < count; start += 2 * width) {
      const middle: int = Math.min(start + width, count);
      const end: int = Math.min(middle + width, count);
      let left: int = start;
      let right: int = middle;
      for (let i: int = start; i < end; i++) {
        const takesRight = left === middle || (right < end && precedes(from[right], from[left]));
        to[i] = takesRight ? from[right++] : from[left++];
      }
    }
    const merged = to;
    to = from;
    from = merged;
  }
  return from;
}
