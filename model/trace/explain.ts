// Says why a formula of the spec is false: the condition that fails, its place, and the values in it.
import { basename } from "node:path";
import { SpecError, textAt } from "../tla/source.js";
import { formatValue, type Value } from "../tla/value.js";
import type { Interpreter, Obstacle } from "./interpreter.js";

const MAX_VALUE_CHARACTERS = 300;
/** Their operands say more than their result. */
const SEEN_THROUGH = new Set("~ /\\ \\/ = # < > <= >= + - \\in \\notin \\cap \\subseteq".split(" "));

export function abbreviate(text: string): string {
  return text.length > MAX_VALUE_CHARACTERS ? `${text.slice(0, MAX_VALUE_CHARACTERS)} ...` : text;
}

/** The parts of a condition that are worth showing, also from inside the predicates that it calls. */
function operandsOf(interpreter: Interpreter, part: Obstacle): Obstacle[] {
  const { condition, names } = part;
  if (condition.kind !== "apply") return [];
  if (SEEN_THROUGH.has(condition.name)) {
    return condition.args.flatMap((arg) => operandsOf(interpreter, { condition: arg, names }));
  }
  const body = typeof valueOf(interpreter, part) === "boolean" ? interpreter.expand(part) : undefined;
  return body === undefined ? [part] : operandsOf(interpreter, body);
}

/** An operand that the condition never reached need not have one. */
function valueOf(interpreter: Interpreter, { condition, names }: Obstacle): Value | undefined {
  try {
    return interpreter.evaluate(condition, names);
  } catch (error) {
    if (error instanceof SpecError) return undefined;
    throw error;
  }
}

/** A line for the condition, and one for each of its bound names and operands. */
export function explain(interpreter: Interpreter, obstacle: Obstacle): string[] {
  const { at } = obstacle.condition;
  const text = textAt(at);
  const values = new Map<string, Value | undefined>();
  const mentioned = new Set(text.match(/\w+/g));
  for (let bound = obstacle.names; bound !== undefined; bound = bound.outer) {
    if (mentioned.has(bound.name) && !values.has(bound.name)) values.set(bound.name, bound.value);
  }
  for (const operand of operandsOf(interpreter, obstacle)) {
    values.set(textAt(operand.condition.at), valueOf(interpreter, operand));
  }
  const facts = [...values].flatMap(([name, value]) =>
    value === undefined || formatValue(value) === name ? [] : [`  ${name} is ${abbreviate(formatValue(value))}`],
  );
  return [`spec/${basename(at.source.file)}:${at.line} requires ${text}`, ...facts];
}
