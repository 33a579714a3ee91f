// Links the entry code, the kernel and one program into an image, which a PC can boot and Linux can
// run. In physical memory:
//
//   kernel code | kernel constants | program code | program constants | zeros, not in the file
//
// The kernel maps the program's two parts into the heap. The zeros are the kernel's variables, both
// units' inline caches, and the entry code's tables, stack and arena.
import { HEAP_CODE_BASE, HEAP_GLOBALS_BASE, HEAP_GLOBALS_END, KERNEL_BASE } from "../ref-kernel/address-map.js";
import { PAGE_BYTES } from "../ref-kernel/limits.js";
import { compileProgram } from "../x86-backend/compile.js";
import { CompileError } from "../x86-backend/errors.js";
import { functionTableUnit } from "../x86-backend/link/function-table.js";
import { link } from "../x86-backend/link/link.js";
import { alignUp, SECTION_ALIGNMENT } from "../x86-backend/unit.js";
import type { SectionName, Unit } from "../x86-backend/unit.js";
import { writeImage } from "./elf.js";
import { ENTRY_MEMORY, entryUnit } from "./entry.js";
import { KERNEL_DIRECTORY, kernelUnit } from "./kernel-unit.js";

/** Before a program's own module variables comes the slot of ref-kernel/runtime/process.ts. */
const PROGRAM_VARIABLES = HEAP_GLOBALS_BASE + SECTION_ALIGNMENT;

export interface ImageOptions {
  /** Another copy of ref-kernel/. */
  readonly kernelDirectory?: string;
  /** Where to keep compiled kernels. It changes no byte of the image. */
  readonly cacheDirectory?: string;
}

export function buildImage(programFile: string, options: ImageOptions = {}): Uint8Array {
  const kernelDirectory = options.kernelDirectory ?? KERNEL_DIRECTORY;
  const kernel = kernelUnit(kernelDirectory, options.cacheDirectory);
  const program = compileProgram(programFile, kernel, kernelDirectory);
  if (program.sections.variables.size > HEAP_GLOBALS_END - PROGRAM_VARIABLES) {
    const place = { file: programFile, line: 1, column: 1 };
    throw new CompileError(place, "too many module variables: keep some of them in arrays or objects");
  }
  return linkImage(kernel, program);
}

export function linkImage(kernel: Unit, program: Unit): Uint8Array {
  const entry = entryUnit();
  const resident = [entry, kernel, functionTableUnit([entry, kernel, program])];
  const symbols: Record<string, number> = {
    "image.process": HEAP_GLOBALS_BASE,
    "image.globalsEnd": PROGRAM_VARIABLES + program.sections.variables.size,
  };
  let next: number = KERNEL_BASE;
  const reserve = (name: string, bytes: number): number => {
    symbols[name] = next;
    next += alignUp(bytes, PAGE_BYTES);
    return symbols[name];
  };
  const place = (name: string, units: readonly Unit[], section: SectionName): number =>
    reserve(name, units.reduce((sum, unit) => sum + alignUp(unit.sections[section].size, SECTION_ALIGNMENT), 0));

  const code = place("image.code", resident, "code");
  const constants = place("image.constants", resident, "constants");
  const programCode = place("image.programCode", [program], "code");
  place("image.programConstants", [program], "constants");
  const variables = place("image.variables", resident, "variables");
  const caches = place("image.caches", resident, "caches");
  const programCaches = place("image.programCaches", [program], "caches");
  for (const [name, bytes] of Object.entries(ENTRY_MEMORY)) reserve(name, bytes);
  const end = reserve("image.end", 0);

  const linked = link([
    { units: resident, bases: { code, constants, variables, caches } },
    { units: [program], bases: { code: HEAP_CODE_BASE, variables: PROGRAM_VARIABLES, caches: programCaches } },
  ], symbols);
  const segments = linked.segments.filter(({ bytes }) => bytes.length > 0).map((segment) => {
    const { address } = segment;
    return { ...segment, physicalAddress: address < HEAP_CODE_BASE ? address : programCode + address - HEAP_CODE_BASE };
  });
  return writeImage(segments, variables, end, linked.symbols.get("boot.processEntry") ?? 0);
}
