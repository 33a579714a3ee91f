// The report of a fault in the kernel: what happened and where. It allocates nothing, and reads only
// memory that is known to be mapped.
import { LOCAL_BASE, PHYSICAL_BASE } from "../address-map.js";
import type { int } from "../int.js";
import { disableInterrupts, faultAddress, load32, load64, load8, symbolAddress } from "../intrinsics.js";
import { isStackAddress } from "../tasks/stack.js";
import { powerOff } from "./power.js";
import type { SerialPort } from "./serial.js";
import type { TracePort } from "./trace-port.js";
import {
  FAULT_WAS_FETCH, FAULT_WAS_WRITE, PAGE_FAULT_VECTOR, TRAP_ERROR_CODE, TRAP_RBP, TRAP_RIP, TRAP_VECTOR,
} from "./x86.js";

const EXIT_KERNEL_FAULT: int = 3;
const MAX_FRAMES: int = 16;

// An entry of the linker's function table.
const ENTRY_BYTES: int = 16;
const ENTRY_SIZE: int = 4;
const ENTRY_NAME: int = 8;
const ENTRY_NAME_LENGTH: int = 12;

export class PanicReporter {
  private reporting: boolean = false;

  constructor(private readonly port: SerialPort, private readonly trace: TracePort) {}

  /** A broken invariant, found in the function whose frame is at `frame`. */
  panic(reason: string, frame: int): never {
    this.open();
    this.port.writeText(reason);
    this.port.writeText("\n");
    return this.close(frame);
  }

  /** A processor exception that nothing handles. */
  exception(trap: int): never {
    const vector: int = load64(trap + TRAP_VECTOR);
    this.open();
    this.port.writeText(exceptionName(vector));
    if (vector === PAGE_FAULT_VECTOR) {
      this.writeAddress(describeAccess(load64(trap + TRAP_ERROR_CODE)), faultAddress());
    } else {
      this.port.writeText(", vector ");
      this.port.writeNumber(vector, 10);
    }
    this.port.writeText("\n");
    this.writePlace(load64(trap + TRAP_RIP), 0);
    return this.close(load64(trap + TRAP_RBP));
  }

  private open(): void {
    disableInterrupts();
    if (this.reporting) powerOff(EXIT_KERNEL_FAULT);
    this.reporting = true;
    this.trace.flush();
    this.port.writeText("panic: ");
  }

  private close(innermost: int): never {
    let frame: int = innermost;
    for (let depth: int = 0; depth < MAX_FRAMES && isOnStack(frame) && load64(frame + 8) !== 0; depth++) {
      // A call that never returns may be its function's last instruction.
      this.writePlace(load64(frame + 8), 1);
      frame = load64(frame);
    }
    this.port.drain();
    return powerOff(EXIT_KERNEL_FAULT);
  }

  /** Names the function that holds the byte `back` bytes before `address`. */
  private writePlace(address: int, back: int): void {
    this.port.writeText("  at ");
    const count: int = load32(symbolAddress("functionCount"));
    for (let index: int = 0; index < count; index++) {
      const entry: int = symbolAddress("functionTable") + index * ENTRY_BYTES;
      const start: int = load32(entry) + back;
      if (address < start || address >= start + load32(entry + ENTRY_SIZE)) continue;
      const name: int = load32(entry + ENTRY_NAME);
      for (let i: int = 0; i < load32(entry + ENTRY_NAME_LENGTH); i++) this.port.writeByte(load8(name + i));
    }
    this.writeAddress(" (", address);
    this.port.writeText(")\n");
  }

  private writeAddress(before: string, address: int): void {
    this.port.writeText(before);
    if (address < 0 || address >= 2 * PHYSICAL_BASE) {
      this.port.writeText("a wild address");
      return;
    }
    this.port.writeText("0x");
    this.port.writeNumber(address, 16);
  }
}

function isOnStack(address: int): boolean {
  if (address < LOCAL_BASE || address >= 2 * PHYSICAL_BASE) return false;
  return address < symbolAddress("image.end") || address >= PHYSICAL_BASE || isStackAddress(address);
}

function describeAccess(errorCode: int): string {
  if ((errorCode & FAULT_WAS_FETCH) !== 0) return " running ";
  return (errorCode & FAULT_WAS_WRITE) === 0 ? " reading " : " writing ";
}

/** Intel SDM volume 3, table 6-1. */
function exceptionName(vector: int): string {
  switch (vector) {
    case 0: return "divide error";
    case 2: return "non-maskable interrupt";
    case 6: return "invalid opcode";
    case 8: return "double fault";
    case 13: return "general protection fault";
    case PAGE_FAULT_VECTOR: return "page fault";
    case 18: return "machine check";
    default: return "processor exception";
  }
}
