// The calls in the program's source that led to a point, as the lines of an error's stack. The library's frames have
// no places, and so do not show.
import type { int } from "../int.js";
import { framePointer, load64 } from "../intrinsics.js";
import { SLOT_BYTES } from "../layout.js";
import {
  columnOf, fileOf, functionOf, inlinedAt, lineOf, NO_PLACE, placeAt, textLength, textUnit,
} from "./call-sites.js";
import type { Descriptor } from "./heap.js";

/** As in Node. */
const MAX_LINES: int = 10;
/** Some go to the constructors of the error itself. */
const MAX_PLACES: int = MAX_LINES + 4;
/** Bounds the cost of making an error deep inside the library's own recursion. */
const MAX_FRAMES: int = 256;

function stringOf(text: int): string {
  let result = "";
  for (let i: int = 0; i < textLength(text); i++) result += String.fromCharCode(textUnit(text, i));
  return result;
}

function isConstructorOf(place: int, descriptor: Descriptor): boolean {
  const title = stringOf(functionOf(place));
  for (let level: Descriptor | undefined = descriptor; level !== undefined; level = level.parent) {
    if (title === `new ${level.name}`) return true;
  }
  return false;
}

function lineFor(place: int): string {
  const title = stringOf(functionOf(place));
  const position = `${stringOf(fileOf(place))}:${lineOf(place)}:${columnOf(place)}`;
  return title.length === 0 ? `\n    at ${position}` : `\n    at ${title} (${position})`;
}

/** That of the routine which the program last called. */
export function outermostLibraryFrame(): int {
  let frame: int = framePointer();
  while (load64(frame) !== 0 && placeAt(load64(frame + SLOT_BYTES)) === NO_PLACE) frame = load64(frame);
  return frame;
}

/** Of the place where it is made. */
export class Backtrace {
  /** Innermost first. */
  private readonly places: int[] = [];

  constructor() {
    let frame: int = framePointer();
    for (let depth: int = 0; depth < MAX_FRAMES && load64(frame) !== 0 && this.places.length < MAX_PLACES; depth++) {
      for (let place: int = placeAt(load64(frame + SLOT_BYTES)); place !== NO_PLACE; place = inlinedAt(place)) {
        this.places.push(place);
      }
      frame = load64(frame);
    }
  }

  /** Each line follows a newline. Those of the constructors that made an instance of `maker` are left out. */
  linesFor(maker: Descriptor): string {
    let first: int = 0;
    while (first < this.places.length && isConstructorOf(this.places[first], maker)) first++;
    let lines = "";
    for (let i: int = first; i < Math.min(first + MAX_LINES, this.places.length); i++) lines += lineFor(this.places[i]);
    return lines;
  }
}
