// Says why a formula of the spec is false: the condition that fails, its place, and the values in it.
import { basename } from "node:path";
import { SpecError, textAt } from "../tla/source.js";
import type { Expression } from "../tla/syntax.js";
import { formatValue } from "../tla/value.js";
import type { Interpreter, Obstacle } from "./interpreter.js";

const MAX_VALUE_CHARACTERS = 300;
/** Their operands say more than their result. */
const SEEN_THROUGH = new Set(["~", "/\\", "\\/", "=", "#", "<", ">", "<=", ">=", "+", "-", "\\cap", "\\subseteq"]);

export function abbreviate(text: string): string {
  return text.length > MAX_VALUE_CHARACTERS ? `${text.slice(0, MAX_VALUE_CHARACTERS)} ...` : text;
}

function operandsOf(expression: Expression, isWhole = false): Expression[] {
  if (expression.kind !== "apply") return [];
  const opens = SEEN_THROUGH.has(expression.name) || (isWhole && expression.name.startsWith("\\"));
  return opens ? expression.args.flatMap((arg) => operandsOf(arg)) : [expression];
}

/** A line for the condition, and one for each of its bound names and operands. */
export function explain(interpreter: Interpreter, { condition, names }: Obstacle): string[] {
  const text = textAt(condition.at);
  const values = new Map<string, string>();
  const mentioned = new Set(text.match(/\w+/g));
  for (let bound = names; bound !== undefined; bound = bound.outer) {
    if (mentioned.has(bound.name) && !values.has(bound.name)) values.set(bound.name, formatValue(bound.value));
  }
  for (const operand of operandsOf(condition, true)) {
    try {
      values.set(textAt(operand.at), formatValue(interpreter.evaluate(operand, names)));
    } catch (error) {
      // An operand that the condition never reached need not have a value.
      if (!(error instanceof SpecError)) throw error;
    }
  }
  const place = `spec/${basename(condition.at.source.file)}:${condition.at.line}`;
  const facts = [...values].filter(([name, value]) => name !== value);
  return [`${place} requires ${text}`, ...facts.map(([name, value]) => `  ${name} is ${abbreviate(value)}`)];
}
