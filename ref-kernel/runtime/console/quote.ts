// Strings and keys as the console shows them inside an object.
import type { int } from "../../int.js";
import { combineUnits, FIRST_ASTRAL, isSurrogate } from "../unicode.js";

/** The letters for the characters from backspace to carriage return. The vertical tab has none. */
const SHORT_ESCAPES = "btn fr";
const BACKSPACE: int = 0x08;
const VERTICAL_TAB: int = 0x0b;
const IDENTIFIER_START = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_";

function isControl(code: int): boolean {
  return code < 0x20 || (code >= 0x7f && code < 0xa0);
}

function escapeControl(code: int): string {
  const short: int = code - BACKSPACE;
  if (short >= 0 && short < SHORT_ESCAPES.length && code !== VERTICAL_TAB) return `\\${SHORT_ESCAPES.charAt(short)}`;
  return `\\x${code.toString(16).toUpperCase().padStart(2, "0")}`;
}

/** The first kind of quotation mark that needs no escaping, if there is one. */
function markFor(text: string): string {
  if (!text.includes("'")) return "'";
  if (!text.includes('"')) return '"';
  return text.includes("`") || text.includes("${") ? "'" : "`";
}

export function quote(text: string): string {
  const mark = markFor(text);
  let result = mark;
  let done: int = 0;
  for (let i: int = 0; i < text.length; i++) {
    const code: int = text.charCodeAt(i);
    let escaped: string;
    if (i + 1 < text.length && combineUnits(code, text.charCodeAt(i + 1)) >= FIRST_ASTRAL) {
      i++;
      continue;
    } else if (isSurrogate(code)) escaped = `\\u${code.toString(16)}`;
    else if (isControl(code)) escaped = escapeControl(code);
    else if (text.startsWith("\\", i) || text.startsWith(mark, i)) escaped = `\\${text.charAt(i)}`;
    else continue;
    result += text.slice(done, i) + escaped;
    done = i + 1;
  }
  return result + text.slice(done) + mark;
}

export function quoteKey(key: string): string {
  if (key === "__proto__") return "['__proto__']";
  for (let i: int = 0; i < key.length; i++) {
    const character = key.charAt(i);
    if (!IDENTIFIER_START.includes(character) && (i === 0 || character < "0" || character > "9")) return quote(key);
  }
  return key.length === 0 ? "''" : key;
}
