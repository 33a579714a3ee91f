// `console`. A first argument that is a string may hold `%` directives, as in Node's `util.format`.
import type { int } from "../../int.js";
import { Kind } from "../../layout.js";
import { isPrimitive, kindOf, toNumber, toText } from "../conversions.js";
import { isTypedKind } from "../elements.js";
import { CIRCULAR_MESSAGE, stringify } from "../json/stringify.js";
import { parseFloat, parseInt } from "../number.js";
import { hasOwnText } from "../object.js";
import { services } from "../services.js";
import { inspect, inspectFully } from "./inspect.js";

const STANDARD_OUTPUT: int = 1;
const STANDARD_ERROR: int = 2;
const DIRECTIVES = "sdifjoOc";

function asText(value: unknown): string {
  if (typeof value === "number") return inspect(value);
  const converts = isPrimitive(value) || kindOf(value) === Kind.Function || isTypedKind(kindOf(value));
  return converts || hasOwnText(value) ? toText(value) : inspect(value, 0);
}

function asJson(value: unknown): string {
  try {
    return toText(stringify(value, undefined, undefined));
  } catch (error) {
    if (error instanceof TypeError && error.message.startsWith(CIRCULAR_MESSAGE)) return "[Circular]";
    throw error;
  }
}

function applyDirective(letter: string, value: unknown): string {
  switch (letter) {
    case "s":
      return asText(value);
    case "d":
      return inspect(toNumber(value));
    case "i":
      return inspect(parseInt(value, undefined));
    case "f":
      return inspect(parseFloat(value));
    case "O":
      return inspect(value);
    case "o":
      return inspectFully(value);
    case "j":
      return asJson(value);
    default:
      return "";
  }
}

/** Removes from `values` those that the directives use. */
function expand(template: string, values: unknown[]): string {
  let text = "";
  let done: int = 0;
  for (let at: int = template.indexOf("%"); at >= 0 && at + 1 < template.length; at = template.indexOf("%", at + 2)) {
    const letter = template.charAt(at + 1);
    if (letter !== "%" && (values.length === 0 || !DIRECTIVES.includes(letter))) continue;
    text += template.slice(done, at) + (letter === "%" ? "%" : applyDirective(letter, values.shift()));
    done = at + 2;
  }
  return text + template.slice(done);
}

function lineOf(values: unknown[]): string {
  if (values.length === 0) return "\n";
  const first = values.shift();
  let line: string;
  if (typeof first !== "string") line = inspect(first);
  else line = values.length === 0 ? first : expand(first, values);
  for (const value of values) line += ` ${typeof value === "string" ? value : inspect(value)}`;
  return `${line}\n`;
}

export function log(...values: unknown[]): void {
  services.print(STANDARD_OUTPUT, lineOf(values));
}

export function info(...values: unknown[]): void {
  services.print(STANDARD_OUTPUT, lineOf(values));
}

export function debug(...values: unknown[]): void {
  services.print(STANDARD_OUTPUT, lineOf(values));
}

export function error(...values: unknown[]): void {
  services.print(STANDARD_ERROR, lineOf(values));
}

export function warn(...values: unknown[]): void {
  services.print(STANDARD_ERROR, lineOf(values));
}
