import { execFile } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, utimesSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { scratchFolder } from "../host/testing/scratch.js";
import { build } from "./build.js";

function packageWith(files: Record<string, string>) {
  const root = scratchFolder();
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), text);
  }
  return root;
}

test("transpiles what has changed, by content and whatever its types, and drops what has gone", () => {
  const root = packageWith({
    "host/a.ts": "export const a: string = 1;",
    "host/deep/b.ts": "export const b = 2;",
    "host/a.test.ts": "",
    "host/testing/helper.ts": "",
  });
  const source = join(root, "host/a.ts");
  utimesSync(source, 0, 0);
  expect(build(root).sort()).toEqual(["host/a.ts", "host/deep/b.ts"]);
  expect(build(root)).toEqual([]);

  writeFileSync(source, "export const a: string = 3;");
  utimesSync(source, 0, 0);
  rmSync(join(root, "host/deep/b.ts"));
  expect(build(root)).toEqual(["host/a.ts"]);
  expect(readFileSync(join(root, "dist/host/a.js"), "utf8")).toContain("export const a = 3;");
  expect(existsSync(join(root, "dist/host/deep/b.js"))).toBe(false);
});

test("builds that run at once all succeed, and leave a whole dist/", async () => {
  const names = Array.from({ length: 50 }, (_, index) => `m${index}`);
  const root = packageWith(Object.fromEntries(names.map((name) => [`cli/${name}.ts`, `export const ${name} = 1;`])));
  const script = "import(process.argv[2]).then(({ build }) => build(process.argv[1]))";
  const args = ["-e", script, root, new URL("build.js", import.meta.url).href];
  await Promise.all([1, 2, 3].map(() => promisify(execFile)(process.execPath, args)));
  expect(readdirSync(join(root, "dist/cli")).sort()).toEqual(names.map((name) => `${name}.js`).sort());
  expect(build(root)).toEqual([]);
});
