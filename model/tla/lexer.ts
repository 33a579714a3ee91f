// Splits a module or a model into tokens, and gives the parsers a cursor over them.
import { INFIX, POSTFIX } from "./operators.js";
import { type Place, type Source, SpecError } from "./source.js";

/** Reserved words are symbols. A number's text is decimal, and a string's has its escapes resolved. */
export interface Token extends Place {
  readonly kind: "name" | "number" | "string" | "symbol" | "end";
  readonly text: string;
}

/** Columns decide what a bulleted list holds, so a tab must count as it does for TLC. */
const TAB_WIDTH = 8;

const RESERVED = new Set(
  `ASSUME ASSUMPTION AXIOM BY CASE CHOOSE CONSTANT CONSTANTS COROLLARY DOMAIN ELSE ENABLED EXCEPT EXTENDS HIDE IF IN
   INSTANCE LAMBDA LEMMA LET LOCAL MODULE OBVIOUS OMITTED OTHER PROOF PROPOSITION RECURSIVE SUBSET THEN THEOREM
   UNCHANGED UNION USE VARIABLE VARIABLES WITH`.split(/\s+/),
);
const PUNCTUATION = "( ) [ ] ]_ { } << >> >>_ , : :: . ! @ _ == <- -> |-> ~ [] <> -.".split(" ");
const SYMBOLS = [...PUNCTUATION, ...INFIX.keys(), ...POSTFIX]
  .filter((symbol) => !/^\\[a-z]/i.test(symbol))
  .sort((a, b) => b.length - a.length);
const SYNONYMS: Record<string, string> = { "\\forall": "\\A", "\\exists": "\\E" };
const ESCAPES: Record<string, string> = { '"': '"', "\\": "\\", n: "\n", t: "\t", r: "\r", f: "\f" };
const RADIX_PREFIXES: Record<string, string> = { b: "0b", o: "0o", h: "0x" };

class Lexer {
  private offset = 0;
  private line = 1;
  private column = 1;

  constructor(private readonly source: Source) {}

  skip(length: number): void {
    for (const end = this.offset + length; this.offset < end; this.offset++) {
      const character = this.source.text[this.offset];
      if (character === "\n") {
        this.line++;
        this.column = 1;
      } else {
        this.column += character === "\t" ? TAB_WIDTH - ((this.column - 1) % TAB_WIDTH) : 1;
      }
    }
  }

  next(): Token {
    this.skipBlanks();
    if (this.offset === this.source.text.length) return this.token("end", "", 0);
    let text: string | undefined;
    if ((text = this.match(/-{4,}|={4,}/y))) return this.token("symbol", text.slice(0, 4), text.length);
    if ((text = this.match(/[WS]F_/y))) return this.token("symbol", text);
    if ((text = this.match(/\w*[a-z]\w*/iy))) return this.token(RESERVED.has(text) ? "symbol" : "name", text);
    if ((text = this.match(/\d+(\.\d+)?/y))) return this.token("number", text);
    if ((text = this.match(/\\(b[01]+|o[0-7]+|h[0-9a-f]+)/iy))) {
      return this.token("number", String(Number(RADIX_PREFIXES[text[1].toLowerCase()] + text.slice(2))), text.length);
    }
    if ((text = this.match(/\\[a-z]+/iy))) return this.backslashWord(text);
    if (this.match(/"/y)) return this.string();
    text = SYMBOLS.find((symbol) => this.source.text.startsWith(symbol, this.offset));
    if (text !== undefined) return this.token("symbol", text);
    const code = this.source.text.codePointAt(this.offset) ?? 0;
    const name = `U+${code.toString(16).toUpperCase().padStart(4, "0")}`;
    throw new SpecError(this.here(1), `unexpected character ${JSON.stringify(String.fromCodePoint(code))} (${name})`);
  }

  /** Takes the longest known word, so that `S\T` is a difference and `x\inS` a membership. */
  private backslashWord(word: string): Token {
    const isKnown = (text: string): boolean =>
      INFIX.has(text) || text in SYNONYMS || /^\\(AA?|EE?|lnot|neg)$/.test(text);
    while (!isKnown(word)) word = word.slice(0, -1);
    return this.token("symbol", SYNONYMS[word] ?? word, word.length);
  }

  private string(): Token {
    const quoted = this.match(/"([^"\\\n]|\\["\\ntrf])*"/y);
    if (quoted === undefined) throw new SpecError(this.here(1), "this string has no end, or an unknown escape");
    const text = quoted.slice(1, -1).replace(/\\(.)/g, (_, letter: string) => ESCAPES[letter]);
    return this.token("string", text, quoted.length);
  }

  private skipBlanks(): void {
    for (;;) {
      const blank = this.match(/[ \t\n\f]+|\\\*[^\n]*/y);
      if (blank !== undefined) this.skip(blank.length);
      else if (this.match(/\(\*/y)) this.skipComment();
      else return;
    }
  }

  private skipComment(): void {
    const brackets = /\(\*|\*\)/g;
    brackets.lastIndex = this.offset;
    let depth = 0;
    do {
      const bracket = brackets.exec(this.source.text);
      if (bracket === null) throw new SpecError(this.here(2), "this comment has no closing *)");
      depth += bracket[0] === "(*" ? 1 : -1;
    } while (depth > 0);
    this.skip(brackets.lastIndex - this.offset);
  }

  private match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.offset;
    return pattern.exec(this.source.text)?.[0];
  }

  private here(length: number): Place {
    return { source: this.source, line: this.line, column: this.column, start: this.offset, end: this.offset + length };
  }

  private token(kind: Token["kind"], text: string, length = text.length): Token {
    const token = { ...this.here(length), kind, text };
    this.skip(length);
    return token;
  }
}

/** Reads tokens on demand, so that whatever follows a module's last line is never looked at. */
export class Tokens {
  /** Set it back to read tokens again. */
  position = 0;
  private readonly lexer: Lexer;
  private readonly read: Token[] = [];

  constructor(source: Source, start = 0) {
    this.lexer = new Lexer(source);
    this.lexer.skip(start);
  }

  peek(ahead = 0): Token {
    while (this.read.length <= this.position + ahead) this.read.push(this.lexer.next());
    return this.read[this.position + ahead];
  }

  take(): Token {
    const token = this.peek();
    this.position++;
    return token;
  }

  at(symbol: string, ahead = 0): boolean {
    const token = this.peek(ahead);
    return token.kind === "symbol" && token.text === symbol;
  }

  accept(...symbols: string[]): boolean {
    const found = symbols.some((symbol) => this.at(symbol));
    if (found) this.position++;
    return found;
  }

  expect(symbol: string): void {
    if (!this.accept(symbol)) throw this.unexpected(`"${symbol}"`);
  }

  name(): Token {
    if (this.peek().kind !== "name") throw this.unexpected("a name");
    return this.take();
  }

  /** One or more, separated by commas. */
  list<T>(item: () => T): T[] {
    const items = [item()];
    while (this.accept(",")) items.push(item());
    return items;
  }

  /** From `first` to the last token taken. */
  since(first: Place): Place {
    const { source, line, column, start } = first;
    return { source, line, column, start, end: this.read[this.position - 1].end };
  }

  unexpected(wanted: string): SpecError {
    const token = this.peek();
    const found = token.kind === "end" ? "the end of the file" : `"${token.text}"`;
    return new SpecError(token, `expected ${wanted}, but found ${found}`);
  }
}
