// Hashes of the things that a verification speaks about.
import { createHash } from "node:crypto";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { PACKAGE_ROOT } from "../paths.js";

/** In hexadecimal. */
export function sha256(contents: string | Uint8Array): string {
  return createHash("sha256").update(contents).digest("hex");
}

/** Editors' litter and unit tests are left out: neither is in the package, and no stage reads them. */
function filesUnder(path: string): string[] {
  if (!statSync(join(PACKAGE_ROOT, path)).isDirectory()) return [path];
  const isUnitTest = (name: string): boolean => name.endsWith(".test.ts") && !path.startsWith("property-tests");
  return readdirSync(join(PACKAGE_ROOT, path))
    .filter((name) => !name.startsWith(".") && !name.endsWith("~") && !isUnitTest(name))
    .flatMap((name) => filesUnder(`${path}/${name}`));
}

/** Covers the names and contents of these files and folders of the package, wherever it is installed. */
export function hashOfSources(...paths: string[]): string {
  const files = paths.flatMap(filesUnder).sort();
  return sha256(files.map((file) => `${sha256(readFileSync(join(PACKAGE_ROOT, file)))}  ${file}\n`).join(""));
}

/** The versions of Node and of the packages that the stages run on. */
export function toolVersions(): Record<string, string> {
  const searchPaths = createRequire(import.meta.url).resolve.paths("typescript") ?? [];
  const versionOf = (name: string): string => {
    // Not every package exports its manifest.
    const manifests = searchPaths.map((folder) => join(folder, name, "package.json"));
    const manifest = manifests.find((path) => statSync(path, { throwIfNoEntry: false }));
    return manifest ? (JSON.parse(readFileSync(manifest, "utf8")) as { version: string }).version : "unknown";
  };
  const packages = ["fast-check", "tla-checker", "typescript", "vitest"];
  return { node: process.versions.node, ...Object.fromEntries(packages.map((name) => [name, versionOf(name)])) };
}
