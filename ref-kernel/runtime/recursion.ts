// The library has no safepoints to notice the end of the stack. It may use 256 KiB below the program's limit, so each
// recursive routine measures its own depth from the frame in which it began.
import type { int } from "../int.js";
import { framePointer } from "../intrinsics.js";

/** The rest is for the calls at the deepest level, and for making the error. */
const RECURSION_BYTES: int = 192 * 1024;

export function throwStackOverflow(): never {
  throw new RangeError("Maximum call stack size exceeded");
}

/** `outermost` is the `framePointer()` of the routine that the program called. */
export function checkRecursion(outermost: int): void {
  if (outermost - framePointer() > RECURSION_BYTES) throwStackOverflow();
}
