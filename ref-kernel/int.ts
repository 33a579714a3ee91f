// The kernel's integer type.

/**
 * A `number` that is an exact integer within ±2^53. On x86 it lives in a general register or a raw
 * slot, and leaving that range is a kernel fault. `+`, `-`, `*` and `%` of ints give an int, and
 * the bit operators keep their 32-bit meaning. The brand is optional, so any number is assignable.
 */
export type int = number & { readonly __int?: never };
