// The library has no safepoints to notice the end of the stack. It may use 256 KiB below the program's limit, so each
// recursive routine measures its own depth from the frame in which it began.
import { STACK_LIMIT } from "../address-map.js";
import type { int } from "../int.js";
import { framePointer, load64 } from "../intrinsics.js";
import { services } from "./services.js";

/** The rest is for the calls at the deepest level, and for making the error. */
const RECURSION_BYTES: int = 192 * 1024;

export function throwStackOverflow(): never {
  throw new RangeError("Maximum call stack size exceeded");
}

/** `outermost` is the `framePointer()` of the routine that the program called. */
export function checkRecursion(outermost: int): void {
  if (outermost - framePointer() > RECURSION_BYTES) throwStackOverflow();
}

/**
 * A safepoint, just before a call of a function that a program has chosen. That may be one of the library's own, which
 * has none, and may lead back here.
 */
export function pollBeforeCallback(): void {
  if (framePointer() < load64(STACK_LIMIT)) services.safepoint();
}
