// Values as the console shows them, which is as Node's `util.inspect` does. Objects below a fixed depth are only named,
// which also bounds the recursion.
import type { int } from "../../int.js";
import { load8 } from "../../intrinsics.js";
import { ITERATOR_NAME, Kind, MemberKind } from "../../layout.js";
import { isGlobalNamespace, linkedPrototype } from "../classes.js";
import { Collection, CollectionIterator } from "../collections/collections.js";
import { isNullish, isPrimitive, kindOf } from "../conversions.js";
import { hasElement, isListKind, isTypedKind, readElement } from "../elements.js";
import { unsupported } from "../errors.js";
import { type Descriptor, descriptorOf, type Sequence } from "../heap.js";
import { isFinished } from "../iteration.js";
import { Part } from "../iterators.js";
import { Keys, namedKeysOf } from "../keys.js";
import { getElement } from "../properties.js";
import { tagOf } from "../tags.js";
import { inColumns } from "./columns.js";
import { counted, enclose, INDENT, showPrimitive } from "./layout.js";
import {
  describeAccessor,
  describeError,
  describeFunction,
  keysOfError,
  titleOf,
  unlistedKeysOfError,
} from "./names.js";
import { quoteKey } from "./quote.js";

const DEFAULT_DEPTH: int = 2;
/** Of `%o`. */
const FULL_DEPTH: int = 4;
/** An object is not put on one line if its last object has opened this many levels further in. */
const MAX_JOINED_LEVELS: int = 3;
const MAX_ELEMENTS: int = 100;
/** A list with more entries than this may be set in columns. */
const MAX_UNGROUPED: int = 6;

function openingOf(object: unknown): string {
  const kind: int = kindOf(object);
  if (kind === Kind.Function || kind === Kind.Error) return "{";
  if (object instanceof Collection) return `${titleOf(object, `(${object.size})`)} {`;
  if (object instanceof CollectionIterator) {
    return `[${tagOf(object.collection)} ${object.part === Part.Entry ? "Entries" : "Iterator"}] {`;
  }
  const title = titleOf(object, "");
  if (!isListKind(kind)) return title === "Object" ? "{" : `${title} {`;
  return title === "Array" ? "[" : `${titleOf(object, `(${(object as Sequence).length})`)} [`;
}

/** The keys to show, which for buffers and views start with some of their getters. */
function shownKeysOf(object: unknown): string[] {
  const keys = namedKeysOf(object, Keys.ListedAndSymbols);
  const kind: int = kindOf(object);
  if (kind === Kind.ArrayBuffer) keys.unshift("byteLength");
  if (kind === Kind.DataView) keys.unshift("byteLength", "byteOffset", "buffer");
  return kind === Kind.Error ? keysOfError(object, keys) : keys;
}

function showKey(key: string): string {
  return key === ITERATOR_NAME ? "[Symbol(Symbol.iterator)]" : quoteKey(key);
}

function hasContents(object: unknown): boolean {
  if (object instanceof Collection) return object.size > 0;
  if (isListKind(kindOf(object))) return (object as Sequence).length > 0;
  return kindOf(object) === Kind.Weak || object instanceof CollectionIterator;
}

/** Whether a class or a prototype of the program's own may lend the object more than methods. */
function inheritsProperties(object: unknown): boolean {
  if (!isNullish(linkedPrototype(object))) return true;
  const descriptor = descriptorOf(object);
  const library = descriptor.libraryClass;
  for (let level: Descriptor | undefined = descriptor; level !== undefined && level !== library; level = level.parent) {
    for (const member of level.members) {
      if (!member.hidden && (member.kind === MemberKind.Getter || member.kind === MemberKind.Setter)) return true;
    }
  }
  return false;
}

function showBytes(buffer: Sequence): string {
  const shown: int = Math.min(buffer.length, MAX_ELEMENTS);
  const parts: string[] = [];
  for (let i: int = 0; i < shown; i++) parts.push(load8(buffer.data + i).toString(16).padStart(2, "0"));
  if (buffer.length > shown) parts.push(`... ${counted(buffer.length - shown, "more byte")}`);
  return `[Uint8Contents]: <${parts.join(" ")}>`;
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
  /** How many were open when one was last opened. */
  private lastLevel: int = 0;

  constructor(
    private readonly depth: int,
    /** Whether to show the properties that are not enumerable, too. */
    private readonly showsAll: boolean,
  ) {}

  show(value: unknown): string {
    if (isPrimitive(value)) return showPrimitive(value, this.indent());
    if (this.open.includes(value)) {
      if (!this.circular.includes(value)) this.circular.push(value);
      return `[Circular *${this.circular.indexOf(value) + 1}]`;
    }
    const base = this.baseOf(value);
    const opening = openingOf(value);
    const keys = shownKeysOf(value);
    const unlisted = this.unlistedKeysOf(value, keys);
    if (keys.length + unlisted.length === 0 && !hasContents(value)) {
      return base !== "" ? base : opening + (opening.endsWith("[") ? "]" : "}");
    }
    if (this.open.length > this.depth) {
      const title = titleOf(value, "");
      return title.startsWith("[") ? title : `[${title}]`;
    }

    this.lastLevel = this.open.push(value);
    const entries = this.showContents(value);
    if (kindOf(value) !== Kind.Error) this.showUnlisted(entries, value, unlisted);
    for (const key of keys) entries.push(`${showKey(key)}: ${this.showProperty(value, key)}`);
    if (kindOf(value) === Kind.Error) this.showUnlisted(entries, value, unlisted);
    const mayJoin = this.lastLevel - this.open.length < MAX_JOINED_LEVELS;
    this.open.pop();
    const lines = this.grouped(value, entries);
    return enclose(this.labelled(value, base), opening, lines, this.indent(), mayJoin && lines === entries);
  }

  private indent(): int {
    return this.open.length * INDENT;
  }

  private baseOf(object: unknown): string {
    if (kindOf(object) === Kind.Error) return describeError(object, this.indent());
    return kindOf(object) === Kind.Function ? describeFunction(object) : "";
  }

  private unlistedKeysOf(object: unknown, keys: string[]): string[] {
    const kind: int = kindOf(object);
    if (!this.showsAll) return kind === Kind.Error ? unlistedKeysOfError(object, keys) : [];
    if (kind === Kind.Function || kind === Kind.Error || kind === Kind.Weak || inheritsProperties(object)) {
      unsupported("%o for a function, an error, a weak collection or an object that inherits accessors: use %O");
    }
    if (isGlobalNamespace(object)) return namedKeysOf(object, Keys.AllStrings);
    if (isTypedKind(kind)) return ["BYTES_PER_ELEMENT", "length", "byteLength", "byteOffset", "buffer"];
    return kind === Kind.Array ? ["length"] : [];
  }

  private showProperty(object: unknown, key: string): string {
    return describeAccessor(object, key) ?? this.show(getElement(object, key));
  }

  private showUnlisted(entries: string[], object: unknown, keys: string[]): void {
    for (const key of keys) {
      const value = getElement(object, key);
      const shown = key === "buffer" ? `ArrayBuffer { byteLength: ${(value as Sequence).length} }` : this.show(value);
      entries.push(`[${key}]: ${shown}`);
    }
  }

  private showContents(object: unknown): string[] {
    const kind: int = kindOf(object);
    if (isListKind(kind)) return this.showElements(object as Sequence);
    if (object instanceof Collection) {
      return this.showEntries(new CollectionIterator(object, Part.Key), kind === Kind.Map);
    }
    if (object instanceof CollectionIterator) return this.showEntries(object.copy(), false);
    if (kind === Kind.ArrayBuffer) return [showBytes(object as Sequence)];
    return kind === Kind.Weak ? ["<items unknown>"] : [];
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

  private showEntries(cursor: CollectionIterator, withArrows: boolean): string[] {
    const entries: string[] = [];
    let more: int = 0;
    for (let key = cursor.stepToKey(); !isFinished(key); key = cursor.stepToKey()) {
      const value = cursor.value();
      if (entries.length === MAX_ELEMENTS) more++;
      else if (withArrows) entries.push(`${this.show(key)} => ${this.show(value)}`);
      else if (cursor.part !== Part.Entry) entries.push(this.show(cursor.part === Part.Key ? key : value));
      else entries.push(enclose("", "[", [this.show(key), this.show(value)], this.indent(), true));
    }
    if (more > 0) entries.push(`... ${counted(more, "more item")}`);
    return entries;
  }

  private grouped(object: unknown, entries: string[]): string[] {
    if (!isListKind(kindOf(object)) || entries.length <= MAX_UNGROUPED) return entries;
    const count: int = entries.length > MAX_ELEMENTS ? entries.length - 1 : entries.length;
    return inColumns(entries, count, this.indent(), startsWithNumbers(object as Sequence, entries.length));
  }

  private labelled(object: unknown, base: string): string {
    const place: int = this.circular.indexOf(object);
    if (place < 0) return base;
    return base === "" ? `<ref *${place + 1}>` : `<ref *${place + 1}> ${base}`;
  }
}

export function inspect(value: unknown, depth: int = DEFAULT_DEPTH): string {
  return isPrimitive(value) ? showPrimitive(value, 0) : new Inspector(depth, false).show(value);
}

/** As `%o` shows it. */
export function inspectFully(value: unknown): string {
  return new Inspector(FULL_DEPTH, true).show(value);
}
