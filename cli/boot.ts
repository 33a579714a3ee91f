// plurix boot IMAGE
import type { Command } from "commander";
import { runInForeground } from "./foreground.js";
import type { RunFlags } from "./foreground.js";
import { addClusterOptions, addReportOptions } from "./options.js";
import { progress } from "./progress.js";

export function registerBoot(program: Command): void {
  const command = program.command("boot").description("run an image, and say whether it is a verified one");
  addReportOptions(addClusterOptions(command))
    .argument("<image>", "a file written by build or verify")
    .action(async (imageFile: string, flags: RunFlags) => {
      const { imageOfFile } = await import("../host/run.js");
      await runInForeground(imageOfFile(imageFile, flags, progress), flags);
    });
}
