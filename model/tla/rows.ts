// Results as rows: `<<tag, value, ...>>` with a tag above 0, nested in any tuples and sets, with 0 for "no row".
// Reading them from text leaves each value as text, which is all that a search needs in order to compare states.
import { constant, op, type Term } from "./term.js";

export function row(tag: number, ...values: Term[]): Term {
  return op("<<>>", constant(tag), ...values);
}

const code = (character: string): number => character.charCodeAt(0);
const [ONE, NINE, COMMA, COLON, MINUS] = [..."19,:-"].map(code);
const CLOSE_ANGLE = code(">");

/** How each character changes the nesting depth. A tuple's `<<` counts twice. */
const NESTING = new Int8Array(128);
for (const opener of "<{[(") NESTING[code(opener)] = 1;
for (const closer of ">}])") NESTING[code(closer)] = -1;

export function readRows(text: string, visit: (tag: number, values: string[]) => void): void {
  for (let position = 0; position < text.length; position++) {
    const first = text.charCodeAt(position);
    if (first < ONE || first > NINE) continue;
    const fields: string[] = [];
    let start = position;
    for (let depth = 0; depth >= 0; position++) {
      const character = text.charCodeAt(position);
      if (character === CLOSE_ANGLE) {
        const previous = text.charCodeAt(position - 1);
        if (previous === MINUS || previous === COLON) continue; // `|->` or `:>`
      }
      depth += NESTING[character];
      if (depth < 0 || (depth === 0 && character === COMMA)) {
        fields.push(text.slice(start, position));
        start = position + ", ".length;
      }
    }
    visit(Number(fields.shift()), fields);
  }
}
