// The least kernel that runs a compiled program as a Linux process: memory, output and exit.
// It is written in the kernel's language, and compiled together with the runtime library.
import { ALLOCATION_LIMIT, ALLOCATION_TOP, STACK_LIMIT } from "../../ref-kernel/address-map.js";
import type { int } from "../../ref-kernel/int.js";
import {
  callAddress, framePointer, load64, store8, store64, symbolAddress, syscall,
} from "../../ref-kernel/intrinsics.js";
import { installServices, type Services } from "../../ref-kernel/runtime/services.js";
import { combineUnits, FIRST_ASTRAL, isSurrogate } from "../../ref-kernel/runtime/unicode.js";
import { checkHeap } from "./heap-check.js";
import { ARENA_BASE, ARENA_BYTES, BUFFER_BASE, BUFFER_BYTES, POOL_BASE, POOL_BYTES } from "./linux-map.js";

const SYS_WRITE: int = 1;
const SYS_MPROTECT: int = 10;
const SYS_EXIT: int = 60;
const PROT_READ: int = 1;
const STANDARD_ERROR: int = 2;

/** Small, so that allocation's slow path runs often. */
const REFILL_BYTES: int = 4096;
const STACK_BYTES: int = 0x10_0000;
const REPLACEMENT_CHARACTER: int = 0xfffd;

function exit(status: int): never {
  for (;;) syscall(SYS_EXIT, status, 0, 0, 0, 0, 0);
}

/** Stores a code point as UTF-8, and returns how many bytes it took. */
function encode(address: int, code: int): int {
  const count: int = code < 0x80 ? 1 : code < 0x800 ? 2 : code < FIRST_ASTRAL ? 3 : 4;
  store8(address, count === 1 ? code : (0xf00 >> count) | (code >> (6 * (count - 1))));
  for (let i: int = 1; i < count; i++) store8(address + i, 0x80 | ((code >> (6 * (count - 1 - i))) & 0x3f));
  return count;
}

class LinuxServices implements Services {
  refill(bytes: int): void {
    const top: int = Math.max(load64(ALLOCATION_TOP), POOL_BASE);
    const limit: int = top + Math.max(bytes, REFILL_BYTES);
    if (limit > POOL_BASE + POOL_BYTES) this.panic("the heap is full");
    store64(ALLOCATION_TOP, top);
    store64(ALLOCATION_LIMIT, limit);
  }

  safepoint(): void {
    throw new RangeError("Maximum call stack size exceeded");
  }

  print(stream: int, text: string): void {
    for (let i: int = 0; i < text.length; ) {
      let used: int = 0;
      while (i < text.length && used + 4 <= BUFFER_BYTES) {
        const code: int = combineUnits(text.charCodeAt(i), i + 1 < text.length ? text.charCodeAt(i + 1) : 0);
        i += code < FIRST_ASTRAL ? 1 : 2;
        used += encode(BUFFER_BASE + used, isSurrogate(code) ? REPLACEMENT_CHARACTER : code);
      }
      syscall(SYS_WRITE, stream, BUFFER_BASE, used, 0, 0, 0);
    }
  }

  exit(status: int): never {
    return exit(status);
  }

  uncaught(report: string): never {
    this.print(STANDARD_ERROR, `${report}\n`);
    return exit(1);
  }

  panic(reason: string): never {
    this.print(STANDARD_ERROR, "panic: ");
    this.print(STANDARD_ERROR, reason);
    return exit(3);
  }
}

export function start(): void {
  store64(ALLOCATION_TOP, ARENA_BASE);
  store64(ALLOCATION_LIMIT, ARENA_BASE + ARENA_BYTES);
  store64(STACK_LIMIT, framePointer() - STACK_BYTES);
  callAddress(symbolAddress("kernel.init"), 0, 0);
  installServices(new LinuxServices());

  // A restart would not restore resident memory, so a library that writes to it must crash here.
  store64(ALLOCATION_LIMIT, load64(ALLOCATION_TOP));
  syscall(SYS_MPROTECT, ARENA_BASE, ARENA_BYTES, PROT_READ, 0, 0, 0);
  callAddress(symbolAddress("program.init"), 0, 0);
  checkHeap(POOL_BASE, load64(ALLOCATION_TOP));
  exit(0);
}
