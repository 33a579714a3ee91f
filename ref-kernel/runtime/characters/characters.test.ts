// The tables and their readers are plain TypeScript, so Node can run them beside its own.
import { execFileSync } from "node:child_process";
import fc from "fast-check";
import { expect, test } from "vitest";
import { changeCase, widthOf } from "./characters.js";
import { UNICODE_VERSION } from "./tables.js";

// A Node with another version of Unicode agrees only on the oldest blocks. The planes above these have no case.
const COUNT = process.versions.unicode === UNICODE_VERSION ? 0x20000 : 0x180;
const CHARACTERS = Array.from({ length: COUNT }, (_, code) => String.fromCodePoint(code));

test("every character changes case as on Node", () => {
  const differs = (each: string) =>
    changeCase(each, true) !== each.toUpperCase() || changeCase(each, false) !== each.toLowerCase();
  expect(CHARACTERS.filter(differs)).toEqual([]);
});

test("a sigma ends a word where it does on Node", () => {
  const texts = fc.string({ unit: fc.constantFrom(..."ΣΣΑa1 .'\u0301ʰ𐐀", "\ud801", "\udc00"), maxLength: 7 });
  fc.assert(
    fc.property(texts, (text) => changeCase(text, false) === text.toLowerCase()),
    { seed: 1, numRuns: 3000 },
  );
});

test("every character has the width that Node gives it", () => {
  const script = `const { getStringWidth } = require("internal/util/inspect");
    Array.from({ length: ${COUNT} }, (_, code) => getStringWidth(String.fromCodePoint(code), false)).join("")`;
  const widths = execFileSync(process.execPath, ["--expose-internals", "-p", script], { encoding: "utf8" });
  // Node normalises first, which splits nine musical notes into three parts each.
  const differs = (each: string, code: number) => widthOf(each) !== Number(widths[code]) && Number(widths[code]) < 3;
  expect(CHARACTERS.filter(differs)).toEqual([]);
});
