// PCI configuration space (PCI Local Bus Specification 3.0, sections 3.2.2.3.2 and 6.1). A function
// is named by its bus, device and function numbers, packed as in the configuration address.
// The firmware has assigned addresses and interrupt lines.
import type { int } from "../int.js";
import { in32, out16, out32, panic } from "../intrinsics.js";

export const NO_FUNCTION: int = -1;

const CONFIG_ADDRESS: int = 0xcf8;
const CONFIG_DATA: int = 0xcfc;
const ENABLE: int = 0x8000_0000;

const IDENTITY: int = 0x00;
const COMMAND: int = 0x04;
const HEADER_TYPE_WORD: int = 0x0c;
const BASE_ADDRESS_0: int = 0x10;
const INTERRUPT_LINE: int = 0x3c;

const ABSENT_VENDOR: int = 0xffff;
const MULTI_FUNCTION: int = 0x80_0000;
const IO_SPACE: int = 0x1;
const BUS_MASTER: int = 0x4;
const IO_ADDRESS_MASK: int = 0xfffc;
const DEVICES_PER_BUS: int = 32;
const FUNCTIONS_PER_DEVICE: int = 8;
const IRQ_COUNT: int = 16;

/** The first function on bus 0 with this identity, or NO_FUNCTION. */
export function findFunction(vendor: int, device: int): int {
  for (let slot: int = 0; slot < DEVICES_PER_BUS; slot++) {
    const first: int = slot * FUNCTIONS_PER_DEVICE;
    if ((readConfig(first, IDENTITY) & 0xffff) === ABSENT_VENDOR) continue;
    const count: int = (readConfig(first, HEADER_TYPE_WORD) & MULTI_FUNCTION) === 0 ? 1 : FUNCTIONS_PER_DEVICE;
    for (let candidate: int = first; candidate < first + count; candidate++) {
      if (readConfig(candidate, IDENTITY) === device * 0x1_0000 + vendor) return candidate;
    }
  }
  return NO_FUNCTION;
}

export function readConfig(pciFunction: int, register: int): int {
  select(pciFunction, register);
  return in32(CONFIG_DATA);
}

/** Lets the function answer on its ports and reach memory. Returns its first port. */
export function enablePorts(pciFunction: int): int {
  const base: int = readConfig(pciFunction, BASE_ADDRESS_0);
  if ((base & IO_SPACE) === 0 || (base & IO_ADDRESS_MASK) === 0) panic("the firmware gave a PCI device no ports");
  const command: int = readConfig(pciFunction, COMMAND) & 0xffff;
  out16(CONFIG_DATA, command | IO_SPACE | BUS_MASTER);
  return base & IO_ADDRESS_MASK;
}

export function interruptLine(pciFunction: int): int {
  const line: int = readConfig(pciFunction, INTERRUPT_LINE) & 0xff;
  if (line === 0 || line >= IRQ_COUNT) panic("the firmware gave a PCI device no interrupt line");
  return line;
}

function select(pciFunction: int, register: int): void {
  out32(CONFIG_ADDRESS, ENABLE + (pciFunction << 8) + register);
}
