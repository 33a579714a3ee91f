// The interrupt table, and the two 8259A controllers. Every handler starts on a stack of its own
// kind (Intel SDM volume 3, section 6.14.5), never on a task's, whose next page may be unmapped.
// No kind nests within itself: handlers run with interrupts off, and only the page-fault handler waits.
import { INTERRUPT_TABLE, TASK_STATE_SEGMENT } from "../address-map.js";
import { frameAddress } from "../board/frames.js";
import type { Frames } from "../board/frames.js";
import { PAGE_FAULT_VECTOR } from "../board/panic.js";
import type { int } from "../int.js";
import {
  disableInterrupts, enableInterrupts, in8, load64, loadInterruptTable, loadTaskRegister, out8, store16, store64,
  store8, symbolAddress,
} from "../intrinsics.js";
import type { InterruptFlag } from "../tasks/interrupts.js";
import { CODE_SELECTOR, FIRST_IRQ_VECTOR, TASK_STATE_SELECTOR, VECTOR_COUNT } from "./x86.js";

enum Stack { PageFault = 1, Device = 2, Exception = 3 }
const STACK_PAGES: int = 8;
/** The offset of IST1 in the task state segment (7.7). */
const FIRST_STACK_FIELD: int = 36;

// A gate (6.14.1).
const GATE_BYTES: int = 16;
const GATE_OFFSET_LOW: int = 0;
const GATE_SELECTOR: int = 2;
const GATE_STACK: int = 4;
const GATE_TYPE: int = 5;
const GATE_OFFSET_MIDDLE: int = 6;
const PRESENT_INTERRUPT_GATE: int = 0x8e;

// The 8259A data sheet, "Initialization Command Words" and "Operation Command Words".
const MASTER: int = 0x20;
const SLAVE: int = 0xa0;
const DATA: int = 1;
const LINES: int = 8;
const CASCADE_LINE: int = 2;
const INITIALISE: int = 0x11;
const MODE_8086: int = 0x01;
const ALL_MASKED: int = 0xff;
/** With the line's number. It does nothing for a line that is not in service, as after a spurious interrupt. */
const SPECIFIC_END_OF_INTERRUPT: int = 0x60;

export class ProcessorFlag implements InterruptFlag {
  enable(): void {
    enableInterrupts();
  }

  disable(): void {
    disableInterrupts();
  }
}

/** Routes every vector to its stub, with all device lines masked. Runs while the GDT is still writable. */
export function installInterrupts(frames: Frames): void {
  for (let stack: int = Stack.PageFault; stack <= Stack.Exception; stack++) {
    const top: int = frameAddress(frames.allocateRun(STACK_PAGES) + STACK_PAGES);
    store64(TASK_STATE_SEGMENT + FIRST_STACK_FIELD + (stack - 1) * 8, top);
  }
  loadTaskRegister(TASK_STATE_SELECTOR);

  for (let vector: int = 0; vector < VECTOR_COUNT; vector++) installGate(vector);
  const operand: int = INTERRUPT_TABLE + VECTOR_COUNT * GATE_BYTES;
  store16(operand, VECTOR_COUNT * GATE_BYTES - 1);
  store64(operand + 2, INTERRUPT_TABLE);
  loadInterruptTable(operand);

  initialiseController(MASTER, FIRST_IRQ_VECTOR, 1 << CASCADE_LINE);
  initialiseController(SLAVE, FIRST_IRQ_VECTOR + LINES, CASCADE_LINE);
  enableIrq(CASCADE_LINE);
}

export function enableIrq(irq: int): void {
  const mask: int = (irq < LINES ? MASTER : SLAVE) + DATA;
  out8(mask, in8(mask) & ~(1 << irq % LINES));
}

export function endOfInterrupt(irq: int): void {
  if (irq >= LINES) out8(SLAVE, SPECIFIC_END_OF_INTERRUPT + irq - LINES);
  out8(MASTER, SPECIFIC_END_OF_INTERRUPT + (irq < LINES ? irq : CASCADE_LINE));
}

/** The table starts as zeros, and the stubs lie below 4 GiB. */
function installGate(vector: int): void {
  const gate: int = INTERRUPT_TABLE + vector * GATE_BYTES;
  const stub: int = load64(symbolAddress("boot.interruptStubs") + vector * 8);
  store16(gate + GATE_OFFSET_LOW, stub & 0xffff);
  store16(gate + GATE_OFFSET_MIDDLE, stub >>> 16);
  store16(gate + GATE_SELECTOR, CODE_SELECTOR);
  store8(gate + GATE_STACK, stackFor(vector));
  store8(gate + GATE_TYPE, PRESENT_INTERRUPT_GATE);
}

function stackFor(vector: int): Stack {
  if (vector === PAGE_FAULT_VECTOR) return Stack.PageFault;
  return vector >= FIRST_IRQ_VECTOR ? Stack.Device : Stack.Exception;
}

function initialiseController(port: int, firstVector: int, wiring: int): void {
  out8(port, INITIALISE);
  out8(port + DATA, firstVector);
  out8(port + DATA, wiring);
  out8(port + DATA, MODE_8086);
  out8(port + DATA, ALL_MASKED);
}
