// Source files, places in them, and the errors that point at a place.
import { readFileSync } from "node:fs";

export interface Source {
  readonly file: string;
  readonly text: string;
}

/** Lines and columns count from 1. `start` and `end` are offsets into the text. */
export interface Place {
  readonly source: Source;
  readonly line: number;
  readonly column: number;
  readonly start: number;
  readonly end: number;
}

export function describePlace(place: Place): string {
  return `${place.source.file}:${place.line}:${place.column}`;
}

/** The text at a place, on one line. */
export function textAt(place: Place): string {
  return place.source.text.slice(place.start, place.end).replace(/\\\*.*/g, "").replace(/\s+/g, " ");
}

/** A module or a model that is missing or malformed. */
export class SpecError extends Error {
  readonly where: string;

  constructor(place: Place | string, readonly reason: string) {
    const where = typeof place === "string" ? place : describePlace(place);
    super(`${where}: ${reason}`);
    this.where = where;
    this.name = new.target.name;
  }
}

/** Legal TLA+ on which the embedded engine could not promise TLC's answer. */
export class UnsupportedError extends SpecError {
  constructor(where: Place | string, construct: string) {
    super(where, `the embedded engine does not support ${construct}; check this model with --engine tlc`);
  }
}

export function makeSource(file: string, text: string): Source {
  return { file, text: text.replace(/^\uFEFF/, "").replace(/\r\n?/g, "\n") };
}

/** Reads UTF-8 or UTF-16, with any line ends. */
export function readSource(file: string): Source {
  let bytes: Buffer;
  try {
    bytes = readFileSync(file);
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    throw new SpecError(file, code === "ENOENT" ? "no such file" : code === "EISDIR" ? "is a folder" : message);
  }
  return makeSource(file, new TextDecoder(encodingOf(bytes)).decode(bytes));
}

/** With no byte-order mark, the zero half of the first ASCII character gives UTF-16 away. */
function encodingOf(bytes: Buffer): string {
  if ((bytes[0] === 0xff && bytes[1] === 0xfe) || bytes[1] === 0) return "utf-16le";
  if ((bytes[0] === 0xfe && bytes[1] === 0xff) || bytes[0] === 0) return "utf-16be";
  return "utf-8";
}
