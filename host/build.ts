// From a program's source to a bootable image.
import { CompileError } from "../x86-backend/errors.js";
import { UsageError } from "./errors.js";
import { checkOutputs, readInput, writeOutputs } from "./files.js";
import { cacheDirectory } from "./paths.js";
import type { Progress } from "./progress.js";

export async function compileImage(programFile: string, progress: Progress): Promise<Uint8Array> {
  // For its message, if the file cannot be read.
  readInput(programFile);
  progress.status(`compiling ${programFile}`);
  // The compiler is slow to load, and a bad path should not wait for it.
  const { buildImage } = await import("../boot/image.js");
  try {
    return buildImage(programFile, { cacheDirectory: cacheDirectory() });
  } catch (error) {
    throw error instanceof CompileError ? new UsageError(error.message, { cause: error }) : error;
  }
}

export async function build(programFile: string, imageFile: string, progress: Progress): Promise<void> {
  checkOutputs([imageFile], programFile);
  const image = await compileImage(programFile, progress);
  writeOutputs([[imageFile, image]]);
  progress.note(`wrote ${imageFile}, ${Math.ceil(image.length / 1024)} KiB`);
}
