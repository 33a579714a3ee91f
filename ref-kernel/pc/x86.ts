// Processor structures that both the entry code and the kernel know. Sections are those of the
// Intel 64 and IA-32 Architectures Software Developer's Manual, volume 3.
import type { int } from "../int.js";

// Selectors into the entry code's GDT (3.4.2).
export const CODE_SELECTOR: int = 0x08;
export const DATA_SELECTOR: int = 0x10;
export const TASK_STATE_SELECTOR: int = 0x18;
export const TASK_STATE_BYTES: int = 104;

// The low half of a paging entry (4.5).
export const PRESENT: int = 0x01;
export const WRITABLE: int = 0x02;
export const ACCESSED: int = 0x20;
export const DIRTY: int = 0x40;
export const LARGE_PAGE: int = 0x80;
export const ENTRIES_PER_TABLE: int = 512;

// Vectors (6.3.1). The 16 lines of the interrupt controllers follow the exceptions.
export const FIRST_IRQ_VECTOR: int = 32;
export const VECTOR_COUNT: int = 48;

// What an interrupt stub leaves on the stack, as offsets from the address that it passes to the
// kernel. The other registers lie below that address. From TRAP_RIP on, the processor wrote it (6.14.2).
export const TRAP_RBP: int = 0;
export const TRAP_VECTOR: int = 8;
export const TRAP_ERROR_CODE: int = 16;
export const TRAP_RIP: int = 24;
export const TRAP_RFLAGS: int = 40;

export const RFLAGS_INTERRUPTS_ON: int = 0x200;
