// What the boot loader tells the kernel (Multiboot 0.6.96, section 3.3). The loader may have put
// it in any free memory, so it is read before the first frame is allocated.
import { ENTRY_BOOT_INFORMATION, PHYSICAL_BASE } from "../address-map.js";
import type { int } from "../int.js";
import { load32, load8, panic } from "../intrinsics.js";
import { MAX_NODES } from "../limits.js";

const FLAGS: int = 0;
const UPPER_MEMORY_KIB: int = 8;
const COMMAND_LINE: int = 16;
const HAS_MEMORY_SIZE: int = 0x1;
const HAS_COMMAND_LINE: int = 0x4;
const UPPER_MEMORY_BASE: int = 0x10_0000;

const SPACE: int = 0x20;
const DIGIT_ZERO: int = 0x30;
const MAX_OPTION: int = 0x7fff_ffff;
const ABSENT: int = -1;

export class BootOptions {
  /** The end of the memory that is contiguous with the image. */
  readonly memoryEnd: int;
  /** No `node=` option: this machine is the whole cluster, and its own PageServer. */
  readonly alone: boolean;
  readonly nodeId: int = 1;
  readonly nodeCount: int = 1;
  readonly clusterId: int = 0;
  readonly tracing: boolean = false;

  constructor() {
    const information: int = PHYSICAL_BASE + load32(ENTRY_BOOT_INFORMATION);
    const flags: int = load32(information + FLAGS);
    if ((flags & HAS_MEMORY_SIZE) === 0) panic("the boot loader did not give the size of memory");
    this.memoryEnd = UPPER_MEMORY_BASE + load32(information + UPPER_MEMORY_KIB) * 1024;

    const line: int = PHYSICAL_BASE + load32(information + COMMAND_LINE);
    this.alone = (flags & HAS_COMMAND_LINE) === 0 || option(line, "node=") === ABSENT;
    if (this.alone) return;
    this.nodeId = option(line, "node=");
    this.nodeCount = option(line, "nodes=");
    this.clusterId = option(line, "cluster=");
    this.tracing = option(line, "trace=") > 0;
    if (this.nodeId < 1 || this.nodeId > this.nodeCount || this.nodeCount > MAX_NODES || this.clusterId === ABSENT) {
      panic("bad boot options: expected node=ID nodes=COUNT cluster=NUMBER, with ID from 1 to COUNT");
    }
  }
}

/** The number in the last word that is `prefix` and then digits. The first word is the image's own path. */
function option(line: int, prefix: string): int {
  let found: int = ABSENT;
  for (let at: int = line; load8(at) !== 0; at++) {
    if (load8(at) !== SPACE || !startsWith(at + 1, prefix)) continue;
    const value: int = numberAt(at + 1 + prefix.length);
    if (value !== ABSENT) found = value;
  }
  return found;
}

function startsWith(address: int, prefix: string): boolean {
  for (let i: int = 0; i < prefix.length; i++) {
    if (load8(address + i) !== prefix.charCodeAt(i)) return false;
  }
  return true;
}

function numberAt(start: int): int {
  let value: int = 0;
  let at: int = start;
  for (; load8(at) > SPACE; at++) {
    const digit: int = load8(at) - DIGIT_ZERO;
    value = value * 10 + digit;
    if (digit < 0 || digit > 9 || value > MAX_OPTION) return ABSENT;
  }
  return at === start ? ABSENT : value;
}
