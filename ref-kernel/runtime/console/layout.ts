// How the console lays out strings, and the entries of an object. The figures are Node's, since the output must be.
import type { int } from "../../int.js";
import { toText } from "../conversions.js";
import { LINE_WIDTH } from "./columns.js";
import { quote } from "./quote.js";

export const INDENT: int = 2;
const MAX_CHARACTERS: int = 10_000;
/** A string no longer than this stays in one piece. */
const MAX_UNSPLIT: int = 16;
/** What Node keeps free on a line, beside a string and beside an object's entries. */
const STRING_MARGIN: int = 4;
const OBJECT_MARGIN: int = 10;

export function counted(count: int, noun: string): string {
  return count === 1 ? `1 ${noun}` : `${count} ${noun}s`;
}

function showString(whole: string, indent: int): string {
  const text = whole.slice(0, MAX_CHARACTERS);
  const rest = whole.length > text.length ? `... ${counted(whole.length - text.length, "more character")}` : "";
  if (text.length <= MAX_UNSPLIT || text.length <= LINE_WIDTH - indent - STRING_MARGIN) return quote(text) + rest;
  const lines: string[] = [];
  for (let start: int = 0; start < text.length; ) {
    const newline: int = text.indexOf("\n", start);
    const end: int = newline < 0 ? text.length : newline + 1;
    lines.push(quote(text.slice(start, end)));
    start = end;
  }
  return lines.join(` +\n${" ".repeat(indent + INDENT)}`) + rest;
}

export function showPrimitive(value: unknown, indent: int): string {
  if (typeof value === "string") return showString(value, indent);
  return Object.is(value, -0) ? "-0" : toText(value);
}

function fitsOneLine(entries: readonly string[], taken: int): boolean {
  let width: int = taken + OBJECT_MARGIN;
  for (const entry of entries) {
    if (entry.includes("\n")) return false;
    width += entry.length + 2;
  }
  return width <= LINE_WIDTH;
}

/** `base` goes in front of the opening bracket: a label, or the description of a function or an error. */
export function enclose(base: string, opening: string, lines: string[], indent: int, mayJoin: boolean): string {
  const head = base === "" ? opening : `${base} ${opening}`;
  const closing = opening.endsWith("[") ? "]" : "}";
  if (mayJoin && !base.includes("\n") && fitsOneLine(lines, indent + base.length + opening.length)) {
    return `${head} ${lines.join(", ")} ${closing}`;
  }
  const margin = `\n${" ".repeat(indent)}`;
  return `${head}${margin}  ${lines.join(`,${margin}  `)}${margin}${closing}`;
}
