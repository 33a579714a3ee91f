// Where the package and the user's cache are. The same from the sources and from dist/.
import { createRequire } from "node:module";
import { homedir } from "node:os";
import { dirname, isAbsolute, join } from "node:path";

const require = createRequire(import.meta.url);

export const PACKAGE_ROOT: string = dirname(require.resolve("plurix-ts/package.json"));
export const PACKAGE_VERSION: string = (require("plurix-ts/package.json") as { version: string }).version;

/** May not exist yet. The XDG Base Directory Specification says to ignore a relative path. */
export function cacheDirectory(): string {
  const configured = process.env.XDG_CACHE_HOME ?? "";
  return join(isAbsolute(configured) ? configured : join(homedir(), ".cache"), "plurix-ts");
}
