// The virtual address space, the same on every node. All that code names directly lies below 2 GiB,
// so that a 32-bit displacement reaches it.
import type { int } from "./int.js";

/** Node-local words that compiled code reads at fixed addresses. */
export const LOCAL_BASE: int = 0x20_0000;
/** Allocation bumps this address; the memory above it is zero. */
export const ALLOCATION_TOP: int = LOCAL_BASE;
export const ALLOCATION_LIMIT: int = LOCAL_BASE + 8;
/** A safepoint calls the kernel when RSP is below this. Raising it asks for the next safepoint. */
export const STACK_LIMIT: int = LOCAL_BASE + 16;

/** The resident kernel: code, constants, variables, then the inline caches of every unit. */
export const KERNEL_BASE: int = 0x20_1000;

/** The heap's immutable part: a program's code, descriptors and constants. */
export const HEAP_CODE_BASE: int = 0x4000_0000;
/** The heap's mutable part, all zero at first. Page 0 of the protocol is here. */
export const HEAP_BASE: int = 0x5000_0000;
/** A program's module variables. The pages below hold the kernel's roots. */
export const HEAP_GLOBALS_BASE: int = HEAP_BASE + 0x10_0000;
/** Allocation pools, up to the heap's end. */
export const HEAP_POOLS_BASE: int = HEAP_BASE + 0x20_0000;
