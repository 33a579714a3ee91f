// The little that the library knows about characters.
import type { int } from "../int.js";

const LEAD_SURROGATES: int = 0xd800;
const TRAIL_SURROGATES: int = 0xdc00;
const SURROGATE_COUNT: int = 0x400;
export const FIRST_ASTRAL: int = 0x1_0000;
export const LAST_CODE_POINT: int = 0x10_ffff;

export function isSurrogate(code: int): boolean {
  return code >= LEAD_SURROGATES && code < TRAIL_SURROGATES + SURROGATE_COUNT;
}

/** The code point that two units make, or the first unit if they are no pair. */
export function combineUnits(first: int, second: int): int {
  const lead: int = first - LEAD_SURROGATES;
  const trail: int = second - TRAIL_SURROGATES;
  const paired = lead >= 0 && lead < SURROGATE_COUNT && trail >= 0 && trail < SURROGATE_COUNT;
  return paired ? FIRST_ASTRAL + lead * SURROGATE_COUNT + trail : first;
}

export function leadSurrogate(code: int): int {
  return LEAD_SURROGATES + ((code - FIRST_ASTRAL) >> 10);
}

export function trailSurrogate(code: int): int {
  return TRAIL_SURROGATES + (code % SURROGATE_COUNT);
}

/** ECMAScript's WhiteSpace and LineTerminator. */
export function isSpace(code: int): boolean {
  if (code < 0x80) return code === 0x20 || (code >= 0x09 && code <= 0x0d);
  if (code >= 0x2000 && code <= 0x200a) return true;
  return "\u00a0\u1680\u2028\u2029\u202f\u205f\u3000\ufeff".includes(String.fromCharCode(code));
}

/** Whether the unit is in a block with no letter that has case: signs, CJK, and the halves of emoji. */
function isCaseless(code: int): boolean {
  if (code >= 0x2000 && code < 0x2100) return true;
  if ((code >= 0x2190 && code < 0x2460) || (code >= 0x2500 && code < 0x2c00)) return true;
  if ((code >= 0x3000 && code < 0xa000) || (code >= 0xfe00 && code < 0xfe10)) return true;
  return (code >= 0xd83c && code <= 0xd83e) || (code >= TRAIL_SURROGATES && code < 0xe000);
}

const CASE_DISTANCE: int = 0x20;
/** The answer where it would take Unicode's tables. */
export const UNKNOWN: int = -1;

/** In ASCII, Latin-1 and basic Cyrillic, where the small letter is CASE_DISTANCE further on. */
function isSimpleCapital(code: int): boolean {
  if (code >= 0x41 && code <= 0x5a) return true;
  return (code >= 0xc0 && code <= 0xde && code !== 0xd7) || (code >= 0x410 && code <= 0x42f);
}

export function lowerCase(code: int): int {
  if (isSimpleCapital(code)) return code + CASE_DISTANCE;
  return code <= 0xff || isSimpleCapital(code - CASE_DISTANCE) || isCaseless(code) ? code : UNKNOWN;
}

export function upperCase(code: int): int {
  if (isSimpleCapital(code - CASE_DISTANCE)) return code - CASE_DISTANCE;
  // The capitals of µ, ß and ÿ are not in Latin-1.
  if (code === 0xb5 || code === 0xdf || code === 0xff) return UNKNOWN;
  return code <= 0xff || isSimpleCapital(code) || isCaseless(code) ? code : UNKNOWN;
}

/** The columns that a printable character takes in a terminal: Latin, Greek, Cyrillic and Han only. */
export function columnsOf(code: int): int {
  if (code < 0x300 || (code >= 0x370 && code < 0x483)) return 1;
  return code >= 0x4e00 && code < 0xa000 ? 2 : UNKNOWN;
}
