// What takes Unicode's tables: changing case, and the width of text in a terminal.
import type { int } from "../../int.js";
import { codePointAt, FIRST_ASTRAL, textOfCodePoint, unitCountOf } from "../unicode.js";
import { expanded, isIn, shifted } from "./look-up.js";
import {
  CASE_IGNORABLE,
  CASED,
  DOUBLE_WIDTH,
  LOWER_EXPANSIONS,
  LOWER_SHIFTS,
  UPPER_EXPANSIONS,
  UPPER_SHIFTS,
  ZERO_WIDTH,
} from "./tables.js";

const CAPITAL_SIGMA: int = 0x3a3;
const SPACE: int = 0x20;
const DELETE: int = 0x7f;

function casedLetterFollows(text: string, start: int): boolean {
  for (let i: int = start; i < text.length; ) {
    const code: int = codePointAt(text, i);
    if (!isIn(CASE_IGNORABLE, code)) return isIn(CASED, code);
    i += unitCountOf(code);
  }
  return false;
}

function casedLetterPrecedes(text: string, end: int): boolean {
  for (let i: int = end; i > 0; ) {
    i -= i > 1 && codePointAt(text, i - 2) >= FIRST_ASTRAL ? 2 : 1;
    const code: int = codePointAt(text, i);
    if (!isIn(CASE_IGNORABLE, code)) return isIn(CASED, code);
  }
  return false;
}

export function changeCase(text: string, upper: boolean): string {
  const shifts = upper ? UPPER_SHIFTS : LOWER_SHIFTS;
  const expansions = upper ? UPPER_EXPANSIONS : LOWER_EXPANSIONS;
  let result = "";
  for (let i: int = 0; i < text.length; ) {
    const code: int = codePointAt(text, i);
    // The one mapping that depends on its neighbours: a sigma has another form at the end of a word.
    const isFinalSigma =
      !upper && code === CAPITAL_SIGMA && casedLetterPrecedes(text, i) && !casedLetterFollows(text, i + 1);
    result += isFinalSigma ? "ς" : (expanded(expansions, code) ?? textOfCodePoint(shifted(shifts, code)));
    i += unitCountOf(code);
  }
  return result;
}

/** In columns. */
export function widthOf(text: string): int {
  let width: int = 0;
  for (let i: int = 0; i < text.length; ) {
    const code: int = codePointAt(text, i);
    if (code >= SPACE && code < DELETE) width++;
    else if (!isIn(ZERO_WIDTH, code)) width += isIn(DOUBLE_WIDTH, code) ? 2 : 1;
    i += unitCountOf(code);
  }
  return width;
}
