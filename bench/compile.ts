// `npm run bench:compile`: how compile time and memory grow with a program's length, for several shapes of program.
// Each size is compiled in a process of its own, so that the peak of memory is that compilation's.
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { KERNEL_DIRECTORY, kernelUnit } from "../boot/kernel-unit.js";
import { cacheDirectory } from "../host/paths.js";
import { compileProgram } from "../x86-backend/compile.js";
import { deserializeUnit, serializeUnit } from "../x86-backend/unit.js";
import { SHAPES } from "./program-shapes.js";

const LINE_COUNTS = [1000, 10_000];
const CHILD_FLAG = "--child";

interface Cost {
  /** Of the processor, in all threads, so that a busy host changes it little. */
  readonly seconds: number;
  readonly peakMib: number;
}

function compileOnce(kernelFile: string, file: string): Cost {
  const kernel = deserializeUnit(readFileSync(kernelFile, "utf8"));
  const before = process.cpuUsage();
  compileProgram(file, kernel, KERNEL_DIRECTORY);
  const { user, system } = process.cpuUsage(before);
  return { seconds: (user + system) / 1e6, peakMib: process.resourceUsage().maxRSS / 1024 };
}

function printTable(directory: string): void {
  const [kernelFile, file] = [join(directory, "kernel.json"), join(directory, "program.ts")];
  writeFileSync(kernelFile, serializeUnit(kernelUnit(KERNEL_DIRECTORY, cacheDirectory())));
  const measure = (source: string): string => {
    writeFileSync(file, source);
    const args = [...process.execArgv, fileURLToPath(import.meta.url), CHILD_FLAG, kernelFile, file];
    const { seconds, peakMib } = JSON.parse(execFileSync(process.execPath, args, { encoding: "utf8" })) as Cost;
    return `${seconds.toFixed(1)} s, ${peakMib.toFixed(0)} MiB`;
  };
  const printRow = (cells: readonly string[]): void => console.log(`| ${cells.join(" | ")} |`);
  printRow(["Shape", ...LINE_COUNTS.map((count) => `${count.toLocaleString("en")} lines`)]);
  printRow(["---", ...LINE_COUNTS.map(() => "---")]);
  for (const [name, shape] of Object.entries(SHAPES)) {
    printRow([name, ...LINE_COUNTS.map((count) => measure(shape(count)))]);
  }
  console.log(`\nOne line: ${measure("console.log(1);\n")}.`);
}

const args = process.argv.slice(2);
if (args[0] === CHILD_FLAG) {
  console.log(JSON.stringify(compileOnce(args[1], args[2])));
} else {
  const directory = mkdtempSync(join(tmpdir(), "plurix-bench-"));
  try {
    printTable(directory);
  } finally {
    rmSync(directory, { recursive: true });
  }
}
