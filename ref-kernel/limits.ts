// Every bound of the kernel, in one place.
import type { int } from "./int.js";

export const PAGE_BYTES: int = 4096;
/** The shared heap's mutable pages: 1 GiB. */
export const HEAP_PAGE_COUNT: int = 262_144;
/** Nodes are numbered from 1. */
export const MAX_NODES: int = 64;
/** A deadline that never comes. */
export const NEVER: int = 0x1f_ffff_ffff_ffff;
