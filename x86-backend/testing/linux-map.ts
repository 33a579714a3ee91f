// Where the test kernel keeps its memory, beside the addresses that every kernel shares.
import { HEAP_POOLS_BASE } from "../../ref-kernel/address-map.js";
import type { int } from "../../ref-kernel/int.js";

/** What the kernel allocates before the program starts. */
export const ARENA_BASE: int = 0x1000_0000;
export const ARENA_BYTES: int = 0x4_0000;
/** Output on its way to `write`. */
export const BUFFER_BASE: int = ARENA_BASE + ARENA_BYTES;
export const BUFFER_BYTES: int = 0x1000;
export const POOL_BASE: int = HEAP_POOLS_BASE;
export const POOL_BYTES: int = 0x4000_0000;
