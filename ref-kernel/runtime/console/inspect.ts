// Values as the console shows them, which is as Node's `util.inspect` does with its default options.
import type { int } from "../../int.js";
import { Kind } from "../../layout.js";
import { isPrimitive, kindOf, toText } from "../conversions.js";
import { hasElement, isListKind, readElement } from "../elements.js";
import { unsupported } from "../errors.js";
import { descriptorOf, type Sequence } from "../heap.js";
import { classNameOf, namedKeysOf } from "../keys.js";
import { getElement } from "../properties.js";
import { inColumns, LINE_WIDTH } from "./columns.js";
import { quote, quoteKey } from "./quote.js";

const DEFAULT_DEPTH: int = 2;
const INDENT: int = 2;
const MAX_ELEMENTS: int = 100;
const MAX_CHARACTERS: int = 10_000;
/** A list with more entries than this may be set in columns. */
const MAX_UNGROUPED: int = 6;
/** A string no longer than this stays in one piece. */
const MAX_UNSPLIT: int = 16;
/** What Node keeps free on a line, beside a string and beside an object's entries. */
const STRING_MARGIN: int = 4;
const OBJECT_MARGIN: int = 10;

function counted(count: int, noun: string): string {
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

function showPrimitive(value: unknown, indent: int): string {
  if (typeof value === "string") return showString(value, indent);
  return Object.is(value, -0) ? "-0" : toText(value);
}

function openingOf(object: unknown): string {
  const descriptor = descriptorOf(object);
  if (descriptor.kind === Kind.Array) return "[";
  const name = classNameOf(descriptor);
  if (descriptor.kind !== Kind.Object) return `${name}(${(object as Sequence).length}) [`;
  return name.length === 0 ? "{" : `${name} {`;
}

function fitsOneLine(entries: readonly string[], taken: int): boolean {
  let width: int = taken + OBJECT_MARGIN;
  for (const entry of entries) {
    if (entry.includes("\n")) return false;
    width += entry.length + 2;
  }
  return width <= LINE_WIDTH;
}

function startsWithNumbers(list: Sequence, count: int): boolean {
  for (let i: int = 0; i < count; i++) {
    if (typeof readElement(list, i) !== "number") return false;
  }
  return true;
}

class Inspector {
  /** The objects that are being shown, outermost first. */
  private readonly open: unknown[] = [];
  /** Those that were met again inside themselves. Each is labelled with its place here. */
  private readonly circular: unknown[] = [];

  constructor(private readonly depth: int) {}

  show(value: unknown): string {
    if (isPrimitive(value)) return showPrimitive(value, this.open.length * INDENT);
    const descriptor = descriptorOf(value);
    if (descriptor.kind === Kind.Function) {
      return descriptor.name.length === 0 ? "[Function (anonymous)]" : `[Function: ${descriptor.name}]`;
    }
    if (descriptor.kind === Kind.Error) unsupported("printing an error with its stack: print its message");
    const isList = isListKind(descriptor.kind);
    if (!isList && descriptor.kind !== Kind.Object) unsupported("printing a buffer or a view: print a Uint8Array");
    if (this.open.includes(value)) {
      if (!this.circular.includes(value)) this.circular.push(value);
      return `[Circular *${this.circular.indexOf(value) + 1}]`;
    }
    const keys = namedKeysOf(value);
    if (keys.length === 0 && (!isList || (value as Sequence).length === 0)) {
      return openingOf(value) + (isList ? "]" : "}");
    }
    if (this.open.length > this.depth) {
      return descriptor.name.length === 0 ? "[Object]" : `[${classNameOf(descriptor)}]`;
    }

    this.open.push(value);
    const entries: string[] = isList ? this.showElements(value as Sequence) : [];
    for (const key of keys) entries.push(`${quoteKey(key)}: ${this.show(getElement(value, key))}`);
    this.open.pop();
    return this.enclose(value, entries);
  }

  private showElements(list: Sequence): string[] {
    const entries: string[] = [];
    let index: int = 0;
    while (index < list.length && entries.length < MAX_ELEMENTS) {
      const start: int = index;
      while (index < list.length && !hasElement(list, index)) index++;
      if (index > start) entries.push(`<${counted(index - start, "empty item")}>`);
      else entries.push(this.show(readElement(list, index++)));
    }
    if (index < list.length) entries.push(`... ${counted(list.length - index, "more item")}`);
    return entries;
  }

  private enclose(object: unknown, entries: string[]): string {
    const indent: int = this.open.length * INDENT;
    const isList = kindOf(object) !== Kind.Object;
    const closing = isList ? "]" : "}";
    const place: int = this.circular.indexOf(object);
    const label = place < 0 ? "" : `<ref *${place + 1}>`;
    const opening = openingOf(object);
    const head = place < 0 ? opening : `${label} ${opening}`;

    let lines = entries;
    if (isList && entries.length > MAX_UNGROUPED) {
      const count: int = entries.length > MAX_ELEMENTS ? entries.length - 1 : entries.length;
      lines = inColumns(entries, count, indent, startsWithNumbers(object as Sequence, entries.length));
    }
    if (lines.length === entries.length && fitsOneLine(lines, indent + label.length + opening.length)) {
      return `${head} ${lines.join(", ")} ${closing}`;
    }
    const margin = `\n${" ".repeat(indent)}`;
    return `${head}${margin}  ${lines.join(`,${margin}  `)}${margin}${closing}`;
  }
}

/** Objects more than `depth` levels inside `value` are only named, which also bounds the recursion. */
export function inspect(value: unknown, depth: int = DEFAULT_DEPTH): string {
  return isPrimitive(value) ? showPrimitive(value, 0) : new Inspector(depth).show(value);
}
