// Compiles IR and runs the machine code as a Linux process.
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { KERNEL_BASE, LOCAL_BASE } from "../../../ref-kernel/address-map.js";
import { type GenerateOptions, generateUnit } from "../../generate.js";
import { link } from "../../link/link.js";
import { linuxExecutable } from "../../testing/linux-elf.js";
import type { Outcome, Program } from "./interpreter.js";

/** Only ends a miscompiled loop. */
const HANG_MS = 30_000;

export function runNatively({ functions, data }: Program, options: GenerateOptions = {}): Outcome {
  const units = [generateUnit("test", functions, data, options)];
  const { segments, symbols } = link([{ units, bases: { code: KERNEL_BASE } }]);
  const executable = linuxExecutable([{ address: LOCAL_BASE, size: 4096 }, ...segments], symbols.get("start")!);
  const directory = mkdtempSync(join(tmpdir(), "plurix-ir-"));
  try {
    const file = join(directory, "program");
    writeFileSync(file, executable, { mode: 0o700 });
    const { stdout, status, signal, error } = spawnSync(file, { timeout: HANG_MS });
    if (error !== undefined) throw error;
    return { output: stdout.toString("hex"), status: status ?? String(signal) };
  } finally {
    rmSync(directory, { recursive: true });
  }
}
