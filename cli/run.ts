// plurix run PROGRAM.ts
import type { Command } from "commander";
import { runInForeground } from "./foreground.js";
import type { RunFlags } from "./foreground.js";
import { addClusterOptions, addReportOptions, notSupportedYet } from "./options.js";
import { progress } from "./progress.js";

export function registerRun(program: Command): void {
  const command = program.command("run").description("compile a program, boot a cluster and run it there");
  addReportOptions(addClusterOptions(command))
    .argument("<program>", "a TypeScript file")
    .allowExcessArguments()
    .action(async (programFile: string, flags: RunFlags) => {
      if (command.args.length > 1) throw notSupportedYet("passing arguments to a program", "name only its file");
      const { imageOfProgram } = await import("../host/run.js");
      await runInForeground(await imageOfProgram(programFile, flags, progress), flags);
    });
}
