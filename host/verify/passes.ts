// The stages that have passed on this machine, filed in the user's cache under the hash of their inputs.
// The cache only saves time: one that is damaged or cannot be written is treated as empty.
import { mkdirSync, readFileSync } from "node:fs";
import { hostname } from "node:os";
import { dirname, join } from "node:path";
import { writeOutputs } from "../files.js";
import { cacheDirectory } from "../paths.js";
import { sha256 } from "./fingerprint.js";

export interface Pass<Result> {
  /** In ISO 8601. */
  readonly passedAt: string;
  readonly result: Result;
}

function fileOf(inputs: string): string {
  // A home directory may be shared between machines.
  return join(cacheDirectory(), "passes", `${sha256(`${hostname()}\n${inputs}`)}.json`);
}

export function findPass<Result>(inputs: string): Pass<Result> | undefined {
  try {
    const { pass, checksum } = JSON.parse(readFileSync(fileOf(inputs), "utf8")) as {
      pass: Pass<Result>;
      checksum: string;
    };
    return checksum === sha256(inputs + JSON.stringify(pass)) ? pass : undefined;
  } catch {
    return undefined;
  }
}

export function rememberPass(inputs: string, pass: Pass<unknown>): void {
  try {
    const file = fileOf(inputs);
    mkdirSync(dirname(file), { recursive: true, mode: 0o700 });
    writeOutputs([[file, JSON.stringify({ pass, checksum: sha256(inputs + JSON.stringify(pass)) })]]);
  } catch {
    // The stage will run again next time.
  }
}
