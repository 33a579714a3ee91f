// Lays the history's numbered cells over heap pages. A cell stores its value in every one of its
// words, each in a different way, so that a torn, shifted or partly copied page shows.
import { PAGE_BYTES } from "../../ref-kernel/limits.js";

const PAGE_WORDS = PAGE_BYTES / Int32Array.BYTES_PER_ELEMENT;

/** What a cell reads as when its words disagree. Nothing writes it. */
const TORN = -1;

export interface Layout {
  readonly pageCount: number;
  /** A power of two. The cells are spread evenly over the page. */
  readonly cellsPerPage: number;
  /** Whether they fill the page, or take one word each. */
  readonly dense: boolean;
}

export function pageOf(layout: Layout, cell: number): number {
  return Math.floor(cell / layout.cellsPerPage);
}

/** The cell's words, in the frame that holds its page. */
export function wordsOf(layout: Layout, cell: number, memory: Int32Array, frame: number): Int32Array {
  const stride = PAGE_WORDS / layout.cellsPerPage;
  const start = frame * PAGE_WORDS + (cell % layout.cellsPerPage) * stride;
  return memory.subarray(start, start + (layout.dense ? stride : 1));
}

function encode(value: number, index: number): number {
  return Math.imul(value, 2 * index + 1);
}

export function load(words: Int32Array): number {
  for (let index = 1; index < words.length; index++) if (words[index] !== encode(words[0], index)) return TORN;
  return words[0];
}

export function store(words: Int32Array, value: number): void {
  for (let index = 0; index < words.length; index++) words[index] = encode(value, index);
}
