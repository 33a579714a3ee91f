// Generates expressions for nested values, to compare how the console prints them.
import fc from "fast-check";

const characters = fc.constantFrom(..."abc 01_'\"`\\\n\té中");
const texts = fc.oneof(fc.string({ unit: characters, maxLength: 5 }), fc.string({ unit: characters, size: "medium" }));
const numbers = fc.oneof(fc.nat(20), fc.integer(), fc.double()).map((n) => (Object.is(n, -0) ? "-0" : String(n)));
const primitives = fc.oneof(
  numbers,
  texts.map((text) => JSON.stringify(text)),
  fc.constantFrom("null", "undefined", "true"),
);
const keys = fc.oneof(fc.constantFrom("a", "aRatherLongName", "7"), fc.string({ unit: characters, maxLength: 4 }));

function listOf(items: fc.Arbitrary<string>, maxLength: number): fc.Arbitrary<string> {
  return fc.array(items, { maxLength, size: "max" }).map((elements) => `[${elements.join(", ")}]`);
}

const { value } = fc.letrec<{ value: string }>((tie) => ({
  value: fc.oneof(
    { maxDepth: 4, withCrossShrink: true },
    primitives,
    listOf(fc.oneof(fc.nat(9).map(String), numbers), 30),
    listOf(fc.oneof(primitives, fc.constantFrom("", "[]", "{}", "shared")), 12),
    listOf(fc.nat(999).map(String), 120).map((list) => `new Int16Array(${list})`),
    listOf(tie("value"), 7),
    fc.tuple(tie("value"), tie("value")).map((fields) => `new Pair(${fields.join(", ")})`),
    fc
      .uniqueArray(fc.tuple(keys, tie("value")), { maxLength: 4, selector: ([key]) => key })
      .map((fields) => `{ ${fields.map(([key, field]) => `${JSON.stringify(key)}: ${field}`).join(", ")} }`),
  ),
}));

const PRELUDE = `
class Pair { constructor(public left: unknown, public right: unknown) {} }
const shared: unknown[] = [];
shared.push(shared);
`;

export const printingPrograms: fc.Arbitrary<string> = fc
  .array(value, { minLength: 1, maxLength: 20, size: "max" })
  .map((values) => PRELUDE + values.map((each) => `console.log(${each});`).join("\n"));
