// Runs a compiled program on the process machine, as a cluster of one node with no launcher.
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { linkImage } from "../../boot/image.js";
import { KERNEL_DIRECTORY, kernelUnit } from "../../boot/kernel-unit.js";
import { argumentOptions } from "../../boot/launcher/boot-options.js";
import { cacheDirectory } from "../../host/paths.js";
import { compileProgram } from "../compile.js";
import type { Unit } from "../unit.js";
import type { Outcome } from "./on-node.js";

export { type Outcome, runOnNode } from "./on-node.js";
export { KERNEL_DIRECTORY };

/** No test is timed: this only ends a program that hangs. */
const HANG_MS = 120_000;
/** The node also holds the PageServer's copy of the heap. */
const MEMORY_MIB = 1024;

export interface NativeOptions {
  readonly args?: readonly string[];
  readonly memoryMib?: number;
  /** Keeps the `at` lines of an error or a panic. */
  readonly backtrace?: boolean;
}

const kernels = new Map<string, Unit>();

/** The kernel in a copy of ref-kernel/, from the cache on disk if it is there. */
export function compileTestKernel(directory = KERNEL_DIRECTORY): Unit {
  if (!kernels.has(directory)) kernels.set(directory, kernelUnit(directory, cacheDirectory()));
  return kernels.get(directory)!;
}

function inScratchDirectory<T>(action: (directory: string) => T): T {
  const directory = mkdtempSync(join(tmpdir(), "plurix-native-"));
  try {
    return action(directory);
  } finally {
    rmSync(directory, { recursive: true });
  }
}

export function runUnit(program: Unit, kernel: Unit, options: NativeOptions = {}): Outcome {
  return inScratchDirectory((directory) => {
    const executable = join(directory, "program");
    writeFileSync(executable, linkImage(kernel, program), { mode: 0o700 });
    const words = [`memory=${options.memoryMib ?? MEMORY_MIB}`, ...argumentOptions(options.args ?? [])];
    const result = spawnSync(executable, words, { encoding: "utf8", timeout: HANG_MS, maxBuffer: 2 ** 28 });
    if (result.error !== undefined) throw result.error;
    const failed = result.status !== 0 && options.backtrace !== true;
    const stderr = failed ? result.stderr.replace(/(?<=\n)( {2,}(at |\.\.\.).*\n)+$/, "") : result.stderr;
    return { stdout: result.stdout, stderr, status: result.status ?? result.signal };
  });
}

/** `kernel` is a compiled one, or the folder of a copy of ref-kernel/. */
export function runCompiled(file: string, kernel: Unit | string = KERNEL_DIRECTORY, options?: NativeOptions): Outcome {
  const directory = typeof kernel === "string" ? kernel : KERNEL_DIRECTORY;
  const unit = typeof kernel === "string" ? compileTestKernel(kernel) : kernel;
  return runUnit(compileProgram(file, unit, directory), unit, options);
}

/** Gives `action` the text as a file. */
export function withSource<T>(source: string, action: (file: string) => T): T {
  return inScratchDirectory((directory) => {
    const file = join(directory, "program.ts");
    writeFileSync(file, source);
    return action(file);
  });
}
