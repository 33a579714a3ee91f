// The fixtures' models, and a stand-in for Java that replays what TLC printed for some of them.
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { onTestFinished } from "vitest";
import { loadModel } from "../model.js";

export const fixture = (name: string) => fileURLToPath(new URL(`../fixtures/${name}`, import.meta.url));

export const tableOf = (name: string) =>
  readFileSync(fixture(name), "utf8").trimEnd().split("\n").map((line) => line.split(" | "));

/** With `text`, that is the module and no file is read. */
export function modelOf(module: string, configText: string, text?: string) {
  return loadModel(fixture(`${module}.cfg`), { configText, overrides: text === undefined ? {} : { [module]: text } });
}

/** A folder for one test with a `java` in it, which runs this JavaScript. */
export function fakeJava(script: string) {
  const folder = mkdtempSync(join(tmpdir(), "plurix-java-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, "java.cjs"), `if (process.argv[2] !== "-version") {${script}}`);
  const launcher = `#!/bin/sh\nexec "${process.execPath}" "${folder}/java.cjs" "$@"\n`;
  writeFileSync(join(folder, "java"), launcher, { mode: 0o755 });
  return folder;
}

/** A recording is the model's text on one line, TLC 1.7.4's exit status on the next, and then its output. */
export function replayingJava() {
  const files = readdirSync(fixture("tlc"));
  const recordings = files.map((file) => readFileSync(fixture(`tlc/${file}`), "utf8").split("\n"));
  return fakeJava(`
    const model = require("fs").readFileSync(process.argv[process.argv.indexOf("-config") + 1], "utf8");
    const recordings = ${JSON.stringify(recordings)};
    const [, status, ...lines] = recordings.find(([text]) => text === model.trim().replace(/\\s+/g, " "));
    console.log(lines.join("\\n"));
    process.exitCode = Number(status);
  `);
}
