// plurix boot IMAGE [-- ARGS]
import type { Command } from "commander";
import { runInForeground } from "./foreground.js";
import type { RunFlags } from "./foreground.js";
import { addClusterOptions, addReportOptions, checkArguments, PROGRAM_ARGUMENTS } from "./options.js";
import { progress } from "./progress.js";

export function registerBoot(program: Command): void {
  const command = program.command("boot").description("run an image, and say whether it is a verified one");
  addReportOptions(addClusterOptions(command))
    .argument("<image>", "a file written by build or verify")
    .argument(...PROGRAM_ARGUMENTS)
    .action(async (imageFile: string, args: string[], options: RunFlags) => {
      const flags = { ...options, args: checkArguments(args) };
      const { imageOfFile } = await import("../host/run.js");
      await runInForeground(imageOfFile(imageFile, flags, progress), flags);
    });
}
