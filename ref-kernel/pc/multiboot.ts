// What the boot loader tells the kernel (Multiboot 0.6.96, section 3.3). The loader may have put
// it in any free memory, so it is read before the first frame is allocated.
import { ENTRY_BOOT_INFORMATION, PHYSICAL_BASE } from "../address-map.js";
import { BootOptions, stringEnd } from "../board/boot-options.js";
import type { int } from "../int.js";
import { load32, panic } from "../intrinsics.js";

const FLAGS: int = 0;
const UPPER_MEMORY_KIB: int = 8;
const COMMAND_LINE: int = 16;
const HAS_MEMORY_SIZE: int = 0x1;
const HAS_COMMAND_LINE: int = 0x4;
const UPPER_MEMORY_BASE: int = 0x10_0000;

function field(offset: int): int {
  return load32(PHYSICAL_BASE + load32(ENTRY_BOOT_INFORMATION) + offset);
}

/** The end of the memory that is contiguous with the image. */
export function memoryEnd(): int {
  if ((field(FLAGS) & HAS_MEMORY_SIZE) === 0) panic("the boot loader did not give the size of memory");
  return UPPER_MEMORY_BASE + field(UPPER_MEMORY_KIB) * 1024;
}

export function multibootOptions(): BootOptions {
  if ((field(FLAGS) & HAS_COMMAND_LINE) === 0) return new BootOptions(0, 0);
  const line: int = PHYSICAL_BASE + field(COMMAND_LINE);
  return new BootOptions(line, stringEnd(line));
}
