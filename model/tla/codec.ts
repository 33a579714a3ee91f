// Carries values into and out of tla-checker. Strings, field names and model values travel as short codes, because
// its lexer knows no escapes and takes names such as `Len` for keywords. No operation that we allow can tell.
import { functionOf, isFunction, pairsOf, type Value } from "./value.js";

/** Codes sort as text: model values in the model's order, and then the strings. */
const MODEL_VALUE_DIGITS = 4;
export const BEFORE_ALL_CODES = "a";
export const AFTER_ALL_CODES = "z";

export class Codec {
  private readonly codes = new Map<string | symbol, string>();
  private readonly atoms = new Map<string, string | symbol>();

  constructor(modelValues: Iterable<symbol>) {
    for (const modelValue of modelValues) this.code(modelValue);
  }

  code(atom: string | symbol): string {
    let code = this.codes.get(atom);
    if (code === undefined) {
      const number = String(this.codes.size);
      code = typeof atom === "symbol" ? `m${number.padStart(MODEL_VALUE_DIGITS, "0")}` : `s${number}`;
      this.codes.set(atom, code);
      this.atoms.set(code, atom);
    }
    return code;
  }

  /** tla-checker's JSON. It must be in normal form: a function on 1..n is a tuple, and one on codes a record. */
  toJson(value: Value): string {
    if (typeof value === "string" || typeof value === "symbol") return `"${this.code(value)}"`;
    if (typeof value === "number" && !Number.isSafeInteger(value)) throw new TypeError(`${value} is no integer`);
    if (typeof value === "number" || typeof value === "boolean") return String(value);
    if (value instanceof Set) return `[${[...value].map((member) => this.toJson(member)).join()}]`;
    if (!isFunction(value) || value === null) throw new TypeError(`${String(value)} is no TLA+ value`);
    if (Array.isArray(value)) return tupleJson(value.map((item) => this.toJson(item)));
    const normal = functionOf(pairsOf(value));
    if (Array.isArray(normal)) return this.toJson(normal);
    const pairs = pairsOf(value).map(([key, result]) => [this.toJson(key), this.toJson(result)]);
    if (pairs.every(([key]) => key.startsWith('"'))) return `{${pairs.map((pair) => pair.join(":")).join()}}`;
    return `{"__fn":[${pairs.map((pair) => `[${pair.join()}]`).join()}]}`;
  }

  /** Reads the text that tla-checker's ToString gives. */
  fromText(text: string): Value {
    const tokens = text.match(/<<|>>|\|->|:>|@@|-?\w+|[^\s"]/g) ?? [];
    let position = 0;
    const until = <T>(closer: string, item: () => T): T[] => {
      const items: T[] = [];
      while (tokens[position] !== closer) {
        if (items.length > 0) position++; // The separator.
        items.push(item());
      }
      position++;
      return items;
    };
    const pair = (): [Value, Value] => {
      const key = value();
      position++; // The arrow.
      return [key, value()];
    };
    const value = (): Value => {
      const token = tokens[position++];
      if (token === "{") return new Set(until("}", value));
      if (token === "<<") return until(">>", value);
      if (token === "[" || token === "(") return functionOf(until(token === "[" ? "]" : ")", pair));
      if (token === "true" || token === "false") return token === "true";
      const atom = this.atoms.get(token) ?? Number(token);
      if (Number.isNaN(atom)) throw new Error(`tla-checker gave a value that cannot be read: ${text}`);
      return atom;
    };
    return value();
  }

  /** Puts the strings back into one of tla-checker's messages. */
  explain(message: string): string {
    return message.replace(/\b[ms]\d+\b/g, (code) => {
      const atom = this.atoms.get(code) ?? code;
      return typeof atom === "symbol" ? (atom.description ?? code) : atom;
    });
  }
}

export function tupleJson(items: readonly (string | number)[]): string {
  return `{"__tuple":[${items.join()}]}`;
}
