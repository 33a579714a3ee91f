// Finds the project's TLA+ modules, from the source tree and from the built package alike.
import { createRequire } from "node:module";
import { dirname, join } from "node:path";

export function specFile(module: string): string {
  return join(dirname(createRequire(import.meta.url).resolve("plurix-ts/package.json")), "spec", `${module}.tla`);
}
