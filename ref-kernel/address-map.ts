// The virtual address space, the same on every node. All that code names directly lies below 2 GiB,
// so that a 32-bit displacement reaches it.
import type { int } from "./int.js";

/** One page of node-local words that machine code finds at fixed addresses. */
export const LOCAL_BASE: int = 0x20_0000;
/** Allocation bumps this address; the memory above it is zero. */
export const ALLOCATION_TOP: int = LOCAL_BASE;
export const ALLOCATION_LIMIT: int = LOCAL_BASE + 8;
/** A safepoint calls the kernel when RSP is below this. Raising it asks for the next safepoint. */
export const STACK_LIMIT: int = LOCAL_BASE + 16;
/** Where the context switch leaves the stack pointer of the side that it suspends. */
export const SCHEDULER_STACK_POINTER: int = LOCAL_BASE + 24;
export const TASK_STACK_POINTER: int = LOCAL_BASE + 32;
/** What the entry code found: the time stamp counter, and the Multiboot information or a process's first stack. */
export const ENTRY_TIME_STAMP: int = LOCAL_BASE + 40;
export const ENTRY_BOOT_INFORMATION: int = LOCAL_BASE + 48;
export const TASK_STATE_SEGMENT: int = LOCAL_BASE + 0x100;
export const INTERRUPT_TABLE: int = LOCAL_BASE + 0x200;

/** The resident kernel, at its physical address: code, constants, variables and inline caches. */
export const KERNEL_BASE: int = 0x20_1000;

/** The heap's immutable part: a program's code, descriptors and constants. */
export const HEAP_CODE_BASE: int = 0x4000_0000;
/** The heap's mutable part, all zero at first. Page 0 of the protocol is here. */
export const HEAP_BASE: int = 0x5000_0000;
/** The first word counts the bytes of the heap that have been given to pools. */
export const HEAP_POOL_COUNTER: int = HEAP_BASE;
/** One page for each node's inbox, by node id, so that inboxes do not collide. */
export const HEAP_INBOXES_BASE: int = HEAP_BASE + 0x1000;
/** A program's module variables. */
export const HEAP_GLOBALS_BASE: int = HEAP_BASE + 0x10_0000;
/** Allocation pools, up to the heap's end. */
export const HEAP_POOLS_BASE: int = HEAP_BASE + 0x20_0000;
export const HEAP_END: int = HEAP_BASE + 0x4000_0000;

/** Task stacks and their saved copies, mapped on first touch. */
export const STACKS_BASE: int = 0x40_0000_0000;
/** The first 4 GiB of physical memory. */
export const PHYSICAL_BASE: int = 0x80_0000_0000;
