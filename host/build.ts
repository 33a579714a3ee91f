// From a program's source to a bootable image.
import { buildImage } from "../boot/image.js";
import { CompileError } from "../x86-backend/errors.js";
import { UsageError } from "./errors.js";
import { checkOutputs, readInput, writeOutputs } from "./files.js";
import { cacheDirectory } from "./paths.js";
import type { Progress } from "./progress.js";

export function compileImage(programFile: string, progress: Progress): Uint8Array {
  // For its message, if the file cannot be read.
  readInput(programFile);
  progress.status(`compiling ${programFile}`);
  try {
    return buildImage(programFile, { cacheDirectory: cacheDirectory() });
  } catch (error) {
    throw error instanceof CompileError ? new UsageError(error.message, { cause: error }) : error;
  }
}

export function build(programFile: string, imageFile: string, progress: Progress): void {
  checkOutputs([imageFile], programFile);
  const image = compileImage(programFile, progress);
  writeOutputs([[imageFile, image]]);
  progress.note(`wrote ${imageFile}, ${Math.ceil(image.length / 1024)} KiB`);
}
