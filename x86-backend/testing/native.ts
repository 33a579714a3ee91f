// Runs a program twice, compiled as a Linux process and as source under Node, so that tests can compare.
import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import ts from "typescript";
import { HEAP_CODE_BASE, HEAP_GLOBALS_BASE, KERNEL_BASE, LOCAL_BASE } from "../../ref-kernel/address-map.js";
import { compileKernel, compileProgram } from "../compile.js";
import { link, type Linked } from "../link/link.js";
import type { Unit } from "../unit.js";
import { linuxExecutable } from "./linux-elf.js";
import { ARENA_BASE, ARENA_BYTES, BUFFER_BYTES, POOL_BASE, POOL_BYTES } from "./linux-map.js";

export const KERNEL_DIRECTORY = fileURLToPath(new URL("../../ref-kernel", import.meta.url));
export const KERNEL_ENTRY = fileURLToPath(new URL("linux-kernel.ts", import.meta.url));
const CACHES_BASE = 0x0800_0000;
/** No test is timed: this only ends a program that hangs. */
const HANG_MS = 120_000;

export interface Outcome {
  readonly stdout: string;
  /** After an uncaught error, just the line that names it. */
  readonly stderr: string;
  /** The exit status, or the signal that ended the process. */
  readonly status: number | string | null;
}

let plainKernel: Unit | undefined;

export function linkWithKernel(file: string, custom?: Unit): Linked {
  const kernel = custom ?? (plainKernel ??= compileKernel(KERNEL_DIRECTORY, [KERNEL_ENTRY]));
  const program = compileProgram(file, kernel, KERNEL_DIRECTORY);
  return link([
    { units: [kernel], bases: { code: KERNEL_BASE } },
    { units: [program], bases: { code: HEAP_CODE_BASE, variables: HEAP_GLOBALS_BASE, caches: CACHES_BASE } },
  ]);
}

export function executableOf({ segments, symbols }: Linked): Uint8Array {
  const memory = [
    { address: LOCAL_BASE, size: KERNEL_BASE - LOCAL_BASE },
    { address: ARENA_BASE, size: ARENA_BYTES + BUFFER_BYTES },
    { address: POOL_BASE, size: POOL_BYTES },
  ];
  const entry = symbols.get("linux-kernel.start");
  if (entry === undefined) throw new Error("the test kernel exports no start");
  return linuxExecutable([...segments, ...memory], entry);
}

function inScratchDirectory<T>(action: (directory: string) => T): T {
  const directory = mkdtempSync(join(tmpdir(), "plurix-native-"));
  try {
    return action(directory);
  } finally {
    rmSync(directory, { recursive: true });
  }
}

function run(command: string, ...args: string[]): Outcome {
  // An empty environment keeps FORCE_COLOR and NODE_OPTIONS from changing what Node prints.
  const result = spawnSync(command, args, { encoding: "utf8", env: {}, timeout: HANG_MS, maxBuffer: 2 ** 28 });
  if (result.error !== undefined) throw result.error;
  return { stdout: result.stdout, stderr: result.stderr, status: result.status ?? result.signal };
}

export function runCompiled(file: string, kernel?: Unit): Outcome {
  return inScratchDirectory((directory) => {
    const executable = join(directory, "program");
    writeFileSync(executable, executableOf(linkWithKernel(file, kernel)), { mode: 0o700 });
    return run(executable);
  });
}

/** Reports an uncaught error as the runtime library does, without Node's stack and source line. */
const NODE_MAIN = `
import { inspect } from "node:util";
await import(process.argv[2]).catch((error) => {
  console.error(error instanceof Error ? String(error) : "Uncaught " + inspect(error));
  process.exitCode = 1;
});
`;

/** A program of several modules is a folder with a main.ts. */
export function runOnNode(file: string): Outcome {
  const folder = dirname(file);
  const modules = basename(file) === "main.ts" ? readdirSync(folder) : [basename(file)];
  const compilerOptions = { target: ts.ScriptTarget.ES2022, module: ts.ModuleKind.ES2022 };
  return inScratchDirectory((directory) => {
    const emitted = (name: string): string => join(directory, "program", basename(name).replace(/\.ts$/, ".js"));
    mkdirSync(join(directory, "program"));
    writeFileSync(join(directory, "package.json"), '{ "type": "module" }');
    writeFileSync(join(directory, "run.js"), NODE_MAIN);
    for (const name of modules) {
      const source = readFileSync(join(folder, name), "utf8");
      writeFileSync(emitted(name), ts.transpileModule(source, { compilerOptions }).outputText);
    }
    return run(process.execPath, join(directory, "run.js"), emitted(file));
  });
}

/** Gives `action` the text as a file. */
export function withSource<T>(source: string, action: (file: string) => T): T {
  return inScratchDirectory((directory) => {
    const file = join(directory, "program.ts");
    writeFileSync(file, source);
    return action(file);
  });
}
