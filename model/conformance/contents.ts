// The spec says that a page holds a number. These are the bytes that stand for each number: a pattern
// over the whole page, so that a page which is only partly copied or patched stands for none.
import { PAGE_WORDS } from "../../ref-kernel/protocol/messages.js";
import type { Value } from "../tla/value.js";

/** As in spec/State.tla. */
export const ABSENT = -1;
export const DIRTY = -2;

/** The gaps differ from number to number, so commits have runs of every kind. */
function wordOf(value: number, index: number): number {
  return index % (1 + (Math.abs(value) % 7)) === 0 ? value * (index + 1) : 0;
}

export function setContents(words: Int32Array, frame: number, value: number): void {
  for (let index = 0; index < PAGE_WORDS; index++) words[frame * PAGE_WORDS + index] = wordOf(value, index);
}

export function contentsOf(words: Int32Array, frame: number): Value {
  const page = words.subarray(frame * PAGE_WORDS, (frame + 1) * PAGE_WORDS);
  return page.every((word, index) => word === wordOf(page[0], index)) ? page[0] : "garbled";
}
