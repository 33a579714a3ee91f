// Generates well-typed programs that end, as text that fast-check can shrink.
// Every function has the same variables, so any expression or statement fits anywhere. Loops count to a
// constant, strings are cut short where they are stored, and nothing can call itself.
import fc from "fast-check";

type Code = fc.Arbitrary<string>;

/** A template whose holes are generated. */
function code(parts: TemplateStringsArray, ...holes: Code[]): Code {
  return fc.tuple(...holes).map((filled) => String.raw({ raw: parts }, ...filled));
}

function anyOf(choices: string): Code {
  return fc.constantFrom(...choices.split(" "));
}

const PRELUDE = `
interface Counter { x: number; step(by: number): number }
class Base implements Counter {
  x = 1;
  hidden = 2;
  get y(): number { return this.hidden + 1; }
  set y(value: number) { this.hidden = value - this.x; }
  step(by: number): number { return (this.x += by); }
}
class Derived extends Base {
  override step(by: number): number { return super.step(-by) + this.y; }
}
let g0 = 5;
let g1 = -0.25;
let digest = 0;
function same<T>(value: T): T { return value; }
function swapGlobals(value: number): number { const old = g0; g0 = g1; g1 = value; return old; }
function blend(a: number, b = 3): number { return a < b ? a * 2 + b : b - a; }
function note(value: unknown): void {
  const text = Object.is(value, -0) ? "-0" : String(value);
  for (let i = 0; i < text.length; i++) digest = (Math.imul(digest, 31) + text.charCodeAt(i)) | 0;
}
`;

const LOCALS = `
  let n2 = 0, n3 = 7 | 0, n4 = 0.5, i = 0, text = "t", flag = n0 < n1;
  let maybe = same<number | undefined>(undefined);
  let list = [1, 2.5, -3];
  const other = [n0, n1], ints = new Int32Array(4), bytes = new Uint8Array(4), floats = new Float64Array(4);
  const base = new Base(), derived: Base = new Derived();
  const literal = { pad: "p", x: 9, step(by: number): number { return (this.x -= by); } };
  let counter = same<Counter>(literal);
  const later: (() => number)[] = [];
`;

const REPORT = `
  console.log(n0, n1, n2, n3, n4, g0, g1, [text], flag, maybe, digest, later.map((run) => run()).join());
  console.log(list.join(), other, ints, bytes, floats, base, derived, literal.x, counter.x);
`;

const literal = anyOf(
  "0 1 2 3 7 31 32 255 0.5 0.1 (-1) (-0) (-2.5) 65536 2147483647 (-2147483648) 4294967295 " +
    "9007199254740991 1e21 (0/0)",
);
const variable = anyOf("n0 n1 n2 n3 n4 g0 g1");
const field = anyOf("base.x base.y derived.x derived.y literal.x counter.x");
const sequence = anyOf("list other ints bytes floats");
const arithmetic = anyOf("+ - * / % & | ^ << >> >>> + - *");

function nested(leaf: Code, ...branches: Code[]): Code {
  return fc.oneof({ maxDepth: 4, depthIdentifier: "expression", withCrossShrink: true }, leaf, leaf, ...branches);
}

const { number, boolean, string, place } = fc.letrec<Record<"number" | "boolean" | "string" | "place", string>>(
  (tie) => {
    const [n, b, s, p] = [tie("number"), tie("boolean"), tie("string"), tie("place")];
    const binary = code`(${n} ${arithmetic} ${n})`;
    return {
      place: nested(variable, variable, field, code`${sequence}[${n} & 7]`, code`${sequence}[i & 7]`),
      number: nested(
        fc.oneof(literal, variable, fc.constant("i")),
        binary, binary, binary, binary, p,
        code`(${anyOf("- + ~")}(${n}))`,
        code`(${b} ? ${n} : ${n})`,
        code`(${p} ${arithmetic}= ${n})`,
        code`(${p} = ${n})`,
        fc.oneof(code`(${p}${anyOf("++ --")})`, code`(${anyOf("++ --")}${p})`),
        fc.oneof(code`(${variable} ${anyOf("&& ||")} ${n})`, code`(maybe ?? ${n})`),
        fc.oneof(code`${sequence}[${n}]`, code`${sequence}.length`, code`list.indexOf(${n})`),
        code`Math.${anyOf("floor ceil round trunc abs sign sqrt fround clz32")}(${n})`,
        code`${anyOf("Math.min Math.max Math.imul blend")}(${n}, ${n})`,
        code`${anyOf("swapGlobals blend same<number> counter.step base.step derived.step")}(${n})`,
        fc.oneof(code`${s}.length`, code`${s}.charCodeAt(${n})`, code`Number(${s})`, code`((i: number) => ${n})(${n})`),
      ),
      boolean: nested(
        fc.oneof(fc.constant("flag"), code`(${variable} < ${literal})`, code`!${variable}`),
        // Without the plus, TypeScript's parser can take `<` for the start of type arguments.
        code`(${n} < +(${n}))`,
        code`(${n} ${anyOf("<= > >=")} ${n})`,
        code`((${n} as number) ${anyOf("=== !== == !=")} ${n})`,
        code`((${s} as string) ${anyOf("<= > === !==")} ${s})`,
        code`(${b} ${anyOf("&& ||")} ${b})`,
        code`!${b}`,
        code`(typeof same<unknown>(${n}) === "number")`,
      ),
      string: nested(
        anyOf('text "" "12" "ab"'),
        code`(${s} + ${fc.oneof(s, n, b)})`,
        code`\`\${${n}}:\${${s}}\``,
        code`${s}.${anyOf("slice substring")}(${n}, ${n})`,
        code`(+(${n})).toFixed(2)`,
        code`(${b} ? ${s} : ${s})`,
      ),
    };
  },
);

const simpleStatement = fc.oneof(
  code`${place} = ${number};`,
  code`${variable} = ${number};`,
  code`${place} ${arithmetic}= ${number};`,
  code`note(${fc.oneof(number, boolean, string)});`,
  fc.oneof(
    code`text = ${string}.slice(0, 40);`,
    code`flag = ${boolean};`,
    code`maybe = same<number | undefined>(${boolean} ? ${number} : undefined);`,
    code`counter = same<Counter>(${anyOf("base derived literal")});`,
    code`list.push(${number});`,
    code`list = ${anyOf("other [n0,n1] list.slice(1)")};`,
    code`if (later.length < 20) later.push((): number => ${number});`,
  ),
);

/** `inLoop` allows `break` and `continue`. */
function statements(depth: number, inLoop: boolean): Code {
  const jump = code`if (${boolean}) ${inLoop ? anyOf("break continue") : fc.constant("note(i)")};`;
  const choices = [simpleStatement, simpleStatement, simpleStatement, jump];
  if (depth > 0) {
    const block = statements(depth - 1, inLoop);
    const body = statements(depth - 1, true);
    const count = anyOf("0 1 3 5");
    choices.push(
      code`if (${boolean}) {\n${block}\n} else {\n${block}\n}`,
      code`for (let i = 0; i < ${count}; i++) {\n${body}\n}`,
      fc.oneof(
        code`for (const i of ${sequence}.slice(0, 3)) {\n${body}\n}`,
        code`{ let left = ${count}; do {\n${body}\n} while (left-- > 0 && ${boolean}); }`,
        code`switch (${number} & 3) {\ncase 0:\n${block}\ncase 1:\n${block}\nbreak;\ndefault:\n${block}\n}`,
      ),
    );
  }
  return fc.array(fc.oneof(...choices), { maxLength: 2 + 2 * depth, size: "max" }).map((lines) => lines.join("\n"));
}

const testFunction = code`((n0: number, n1: number): void => {${fc.constant(LOCALS)}
${statements(3, false)}
${fc.constant(REPORT)}})(${literal}, ${literal});`;

export const programs: Code = fc
  .array(testFunction, { minLength: 1, maxLength: 4, size: "max" })
  .map((functions) => PRELUDE + functions.join("\n"));
