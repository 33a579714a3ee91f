import { execFileSync } from "node:child_process";
import { closeSync, constants, lstatSync, openSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { checkOutputs, writeOutputs } from "./files.js";
import { scratchFolder } from "./testing/scratch.js";

function folderWith(files: Record<string, string>) {
  const folder = scratchFolder(files);
  return (name: string) => join(folder, name);
}

test("an output may not be the input under another name, a source file or a folder", () => {
  const at = folderWith({ input: "", "library.ts": "" });
  symlinkSync(at("input"), at("link"));
  symlinkSync(at("."), at("here"));
  expect(() => checkOutputs([at("link")], at("input"))).toThrow(/already reads/);
  expect(() => checkOutputs([at("here/input")], at("link"))).toThrow(/already reads/);
  expect(() => checkOutputs([at("new"), at("here/new")], at("input"))).toThrow(/already reads or writes/);
  expect(() => checkOutputs([at("library.ts")], at("input"))).toThrow(/source file/);
  expect(() => checkOutputs([at("here")], at("input"))).toThrow(/folder/);
  expect(() => checkOutputs([at("input/new")], at("input"))).toThrow(/no folder/);
  expect(() => checkOutputs([at("x".repeat(300))], at("input"))).toThrow(/too long/);
  checkOutputs([at("new"), undefined], at("input"));
  expect(readdirSync(at(".")).sort()).toEqual(["here", "input", "library.ts", "link"]);
});

test("if one output cannot be written, none is replaced", () => {
  const at = folderWith({ first: "old" });
  expect(() => writeOutputs([[at("first"), "new"], [at("missing/second"), "new"]])).toThrow(/cannot write .*second/);
  expect(readdirSync(at("."))).toEqual(["first"]);
  expect(readFileSync(at("first"), "utf8")).toBe("old");
});

test("a link and a pipe are written through, not replaced", () => {
  const at = folderWith({ target: "old" });
  symlinkSync(at("target"), at("link"));
  execFileSync("mkfifo", [at("pipe")]);
  const reader = openSync(at("pipe"), constants.O_RDONLY | constants.O_NONBLOCK);
  writeOutputs([[at("link"), "new"], [at("pipe"), "piped"]]);
  expect(readFileSync(reader, "utf8")).toBe("piped");
  closeSync(reader);
  expect(readFileSync(at("target"), "utf8")).toBe("new");
  expect(lstatSync(at("link")).isSymbolicLink()).toBe(true);
});
