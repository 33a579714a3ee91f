// plurix run PROGRAM.ts [-- ARGS]
import type { Command } from "commander";
import { runInForeground } from "./foreground.js";
import type { RunFlags } from "./foreground.js";
import { addClusterOptions, addReportOptions, checkArguments, PROGRAM_ARGUMENTS } from "./options.js";
import { progress } from "./progress.js";

export function registerRun(program: Command): void {
  const command = program.command("run").description("compile a program, boot a cluster and run it there");
  addReportOptions(addClusterOptions(command))
    .argument("<program>", "a TypeScript file")
    .argument(...PROGRAM_ARGUMENTS)
    .action(async (programFile: string, args: string[], options: RunFlags) => {
      const flags = { ...options, args: checkArguments(args) };
      const { imageOfProgram } = await import("../host/run.js");
      await runInForeground(await imageOfProgram(programFile, flags, progress), flags);
    });
}
