// Reads JSON text (ECMA-404), and fails with the messages of Node 20. It keeps its own stack, so any depth will do.
import type { int } from "../../int.js";
import { parseNumber } from "../numbers/parse.js";

const END: int = -1;
const SPACE: int = 0x20;
const QUOTE: int = 0x22;
const PLUS: int = 0x2b;
const COMMA: int = 0x2c;
const MINUS: int = 0x2d;
const POINT: int = 0x2e;
const DIGIT_ZERO: int = 0x30;
const COLON: int = 0x3a;
const CAPITAL_E: int = 0x45;
const OPEN_BRACKET: int = 0x5b;
const BACKSLASH: int = 0x5c;
const CLOSE_BRACKET: int = 0x5d;
const SMALL_E: int = 0x65;
const SMALL_F: int = 0x66;
const SMALL_N: int = 0x6e;
const SMALL_T: int = 0x74;
const OPEN_BRACE: int = 0x7b;
const CLOSE_BRACE: int = 0x7d;
const LAST_LATIN_1: int = 0xff;

/** The letters that may follow a backslash, and what they stand for. */
export const ESCAPE_LETTERS = '"\\bfnrt/';
export const ESCAPED = '"\\\b\f\n\r\t/';
const HEX_DIGITS = "0123456789abcdefABCDEF";
/** How much a message quotes on each side of the mistake. */
const CONTEXT: int = 10;

function isDigit(unit: int): boolean {
  return unit >= DIGIT_ZERO && unit < DIGIT_ZERO + 10;
}

function isBlank(unit: int): boolean {
  return unit === SPACE || unit === 0x0a || unit === 0x0d || unit === 0x09;
}

export type Define = (object: unknown, key: string, value: unknown) => void;

export class Reader {
  private position: int = 0;
  /** The arrays and objects that have begun and not ended, and for each of the objects the key that awaits a value. */
  private readonly open: unknown[] = [];
  private readonly keys: string[] = [];

  constructor(
    private readonly text: string,
    private readonly define: Define,
  ) {}

  read(): unknown {
    let value = this.readInnermost();
    while (this.open.length > 0) value = this.store(value) ? this.readInnermost() : this.open.pop();
    if (this.skipBlanks() === END) return value;
    throw new SyntaxError(`Unexpected non-whitespace character after JSON at position ${this.position}`);
  }

  /** Opens arrays and objects until it has read a whole value. */
  private readInnermost(): unknown {
    for (;;) {
      if (this.takeToken(OPEN_BRACKET)) {
        if (this.takeToken(CLOSE_BRACKET)) return [];
        this.open.push([]);
      } else if (this.takeToken(OPEN_BRACE)) {
        if (this.takeToken(CLOSE_BRACE)) return {};
        this.open.push({});
        this.readKey("Expected property name or '}'");
        if (!this.takeToken(COLON)) this.fail("Expected ':' after property name");
      } else return this.readPrimitive();
    }
  }

  /** Puts the value into the innermost open array or object. Returns whether another value follows there. */
  private store(value: unknown): boolean {
    const container = this.open[this.open.length - 1];
    if (Array.isArray(container)) {
      (container as unknown[]).push(value);
      if (this.takeToken(COMMA)) return true;
      if (!this.takeToken(CLOSE_BRACKET)) this.fail("Expected ',' or ']' after array element");
      return false;
    }
    const define = this.define;
    define(container, this.keys.pop() as string, value);
    if (this.takeToken(CLOSE_BRACE)) return false;
    if (!this.takeToken(COMMA)) this.fail("Expected ',' or '}' after property value");
    this.readKey("Expected double-quoted property name");
    if (!this.takeToken(COLON)) this.failUnexpected();
    return true;
  }

  private readKey(complaint: string): void {
    if (!this.takeToken(QUOTE)) this.fail(complaint);
    this.keys.push(this.readRestOfString());
  }

  private readPrimitive(): unknown {
    const unit: int = this.peek();
    if (this.take(QUOTE)) return this.readRestOfString();
    if (unit === MINUS || isDigit(unit)) return this.readNumber();
    if (unit === SMALL_T) return this.readWord("true", true);
    if (unit === SMALL_F) return this.readWord("false", false);
    return unit === SMALL_N ? this.readWord("null", null) : this.failUnexpected();
  }

  private readWord(word: string, value: unknown): unknown {
    for (let i: int = 0; i < word.length; i++) {
      if (!this.take(word.charCodeAt(i))) this.failUnexpected();
    }
    return value;
  }

  private readNumber(): number {
    const start: int = this.position;
    this.take(MINUS);
    if (!this.take(DIGIT_ZERO)) this.takeDigits("No number after minus sign");
    else if (isDigit(this.peek())) this.failUnexpected();
    if (this.take(POINT)) this.takeDigits("Unterminated fractional number");
    if (this.take(SMALL_E) || this.take(CAPITAL_E)) {
      if (!this.take(PLUS)) this.take(MINUS);
      this.takeDigits("Exponent part is missing a number");
    }
    return parseNumber(this.text.slice(start, this.position));
  }

  private takeDigits(complaint: string): void {
    if (!isDigit(this.peek())) this.fail(complaint);
    while (isDigit(this.peek())) this.position++;
  }

  private readRestOfString(): string {
    let result = "";
    for (;;) {
      const start: int = this.position;
      let unit: int = this.peek();
      for (; unit >= SPACE && unit !== QUOTE && unit !== BACKSLASH; unit = this.peek()) this.position++;
      result += this.text.slice(start, this.position);
      if (this.take(QUOTE)) return result;
      if (unit === END) this.fail("Unterminated string");
      if (!this.take(BACKSLASH)) this.fail("Bad control character in string literal");
      result += this.readRestOfEscape();
    }
  }

  private readRestOfEscape(): string {
    if (this.peek() === END || this.peek() > LAST_LATIN_1) this.failUnexpected();
    const letter = this.text.charAt(this.position);
    if (letter !== "u" && !ESCAPE_LETTERS.includes(letter)) this.fail("Bad escaped character");
    const start: int = ++this.position;
    if (letter !== "u") return ESCAPED.charAt(ESCAPE_LETTERS.indexOf(letter));
    for (; this.position < start + 4; this.position++) {
      if (this.peek() === END || !HEX_DIGITS.includes(this.text.charAt(this.position))) this.fail("Bad Unicode escape");
    }
    return String.fromCharCode(parseInt(this.text.slice(start, this.position), 16));
  }

  private peek(): int {
    return this.position < this.text.length ? this.text.charCodeAt(this.position) : END;
  }

  private take(unit: int): boolean {
    if (this.peek() !== unit) return false;
    this.position++;
    return true;
  }

  private skipBlanks(): int {
    while (isBlank(this.peek())) this.position++;
    return this.peek();
  }

  private takeToken(unit: int): boolean {
    this.skipBlanks();
    return this.take(unit);
  }

  private fail(complaint: string): never {
    throw new SyntaxError(`${complaint} in JSON at position ${this.position}`);
  }

  private failUnexpected(): never {
    const text = this.text;
    const at: int = this.position;
    const unit: int = this.peek();
    if (unit === END) throw new SyntaxError("Unexpected end of JSON input");
    if (unit === QUOTE) this.fail("Unexpected string");
    if (unit === MINUS || isDigit(unit)) this.fail("Unexpected number");
    if (["undefined", "NaN", "Infinity", "[object Object]"].includes(text)) {
      throw new SyntaxError(`"${text}" is not valid JSON`);
    }
    const cutsStart = text.length > 2 * CONTEXT && at >= CONTEXT;
    const cutsEnd = text.length > 2 * CONTEXT && at < text.length - CONTEXT;
    const excerpt = text.slice(cutsStart ? at - CONTEXT : 0, cutsEnd ? at + CONTEXT : text.length);
    const quoted = `${cutsStart ? "..." : ""}"${excerpt}"${cutsEnd ? "..." : ""}`;
    throw new SyntaxError(`Unexpected token '${text.charAt(at)}', ${quoted} is not valid JSON`);
  }
}
