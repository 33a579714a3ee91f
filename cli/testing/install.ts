// Installs the package as a user gets it, with no registry: npm's tarball, beside links to its dependencies alone.
import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { PACKAGE_ROOT } from "../../host/paths.js";

/** Returns the package's folder. */
export function installInto(project: string) {
  const root = join(project, "node_modules", "plurix-ts");
  mkdirSync(root, { recursive: true });
  const packed = execFileSync("npm", ["pack", "--json", "--offline", "--pack-destination", project], {
    cwd: PACKAGE_ROOT,
    encoding: "utf8",
    stdio: "pipe",
  });
  const tarball = join(project, JSON.parse(packed)[0].filename);
  execFileSync("tar", ["-xzf", tarball, "-C", root, "--strip-components=1"]);
  rmSync(tarball);
  for (const name of Object.keys(JSON.parse(readFileSync(join(root, "package.json"), "utf8")).dependencies)) {
    symlinkSync(join(PACKAGE_ROOT, "node_modules", name), join(project, "node_modules", name));
  }
  return root;
}
