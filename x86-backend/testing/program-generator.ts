// Generates well-typed programs that end, as text that fast-check can shrink. Loops count to a constant, and
// strings are cut short where they are stored. Many programs share a file, since most of the cost of compiling
// a small one is fixed; each has its own variables, and starts from the same module state.
import fc from "fast-check";
import {
  anyOf, arithmetic, boolean, code, type Code, inMethod, key, literal, number, place, sequence, string, variable,
} from "./generated-expressions.js";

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
class Failure extends RangeError {
  constructor(readonly code: number) { super("code " + code); }
}
type Steps = Generator<number, number, number | undefined>;
let g0 = 0, g1 = 0, digest = 0;
const later: (() => number)[] = [];
function same<T>(value: T): T { return value; }
function opaque(value: number): number { return same(value); }
function onlyIf<T>(condition: boolean, value: T): T | undefined { return condition ? value : undefined; }
function swapGlobals(value: number): number { const old = g0; g0 = g1; g1 = value; return old; }
function blend(a: number, b = 3): number { return a < b ? a * 2 + b : b - a; }
function total(first: number, ...rest: number[]): number { return rest.reduce((sum, x) => sum * 3 + x, first); }
function risky(value: number): number { if (value & 1) throw new Failure(value); return value; }
function note(value: unknown): void {
  const text = Object.is(value, -0) ? "-0" : String(value);
  for (let i = 0; i < text.length; i++) digest = (Math.imul(digest, 31) + text.charCodeAt(i)) | 0;
}
function* counting(limit: number): Steps {
  try { for (let i = 0; i < limit; i++) note(yield i); } finally { note("closed"); }
  return limit;
}
function drive(steps: Steps, script: string): void {
  for (const action of script) {
    try {
      const step = action === "n" ? steps.next(g0) : action === "r" ? steps.return(g1) : steps.throw(action);
      note(step.done);
      note(step.value);
    } catch (error) { note(error); }
  }
}
function run(program: (n0: number, n1: number) => unknown[], n0: number, n1: number): void {
  [g0, g1, digest] = [5, -0.25, 0];
  const shown = program(n0, n1), results = later.splice(0).map((closure) => closure());
  console.log(results, g0, g1, digest, ...shown);
}
function newLiteral() { return { pad: "p", x: 9, step(by: number): number { return (this.x -= by); } }; }
function newMap() { return new Map<string | number, number>([["a", 1], [0, 2]]); }
`;

/** Stands for the name of the program's own class, which must differ from its neighbours'. */
const OWN_CLASS = "Made$";

/** A program declares, and in the end prints, those that it mentions. */
const LOCALS = {
  n2: "0", n3: "7 | 0", n4: "0.5", i: "0", text: '"t"', flag: "n0 < n1", maybe: "onlyIf(false, n0)",
  list: "[1, 2.5, n0]", other: "[n0, n1]",
  ints: "new Int32Array(4)", bytes: "new Uint8Array(4)", floats: "new Float64Array(4)",
  map: "newMap()", set: "new Set([1, 2])", record: "{ b: 1, a: n1 } as Record<string, number>",
  base: "new Base()", made: `new ${OWN_CLASS}(n1) as Base`, literal: "newLiteral()", counter: "newLiteral() as Counter",
};

const iterable = fc.oneof(sequence, anyOf("set counting(1) counting(4)"));

const destructuring = fc.oneof(
  code`[${place}, ${place}] = [${number}, ${number}];`,
  code`[${place} = ${number}, , ${variable} = ${number}] = ${iterable};`,
  code`[${variable}, ...list] = [...${sequence}.slice(0, 3), ${number}];`,
  code`({ a: ${place} = ${number}, [${key}]: ${variable} } = record);`,
  code`({ x: ${variable}, y: ${place} } = ${anyOf("base made")});`,
  code`{ const { a: i = 1, ...rest } = record; record = { ...rest, [${key}]: ${number} }; }`,
);

const simpleStatement = fc.oneof(
  code`${place} = ${number};`,
  code`${variable} = ${number};`,
  code`${place} ${arithmetic}= ${number};`,
  code`note(${fc.oneof(number, boolean, string)});`,
  destructuring,
  fc.oneof(code`map.set(${key}, ${number});`, code`set.add(${number});`, code`record[${key}] = ${number};`),
  fc.oneof(
    code`text = ${string}.slice(0, 40);`,
    code`flag = ${boolean};`,
    code`maybe = onlyIf<number>(${boolean}, ${number});`,
    code`counter = same<Counter>(${anyOf("base made literal")});`,
    code`list.push(${number});`,
    code`list = ${anyOf("other [n0,n1] list.slice(1) [...set]")};`,
    code`if (later.length < 20) later.push((): number => ${number});`,
  ),
);

/** What the statements at some point may do. */
interface Context {
  readonly depth: number;
  /** The most statements in a nested block. */
  readonly width: number;
  /** The enclosing loops of this function. */
  readonly labels: readonly string[];
  readonly mayThrow: boolean;
  readonly inside: "program" | "closure" | "generator";
}

/** Statements that leave, or may leave, the block. */
function exits({ labels, mayThrow, inside }: Context): Code[] {
  const found: Code[] = [];
  if (labels.length > 0) {
    found.push(code`if (${boolean}) ${anyOf("break continue")} ${fc.constantFrom("", ...labels)};`);
  }
  if (mayThrow) {
    found.push(
      code`if (${boolean}) throw ${fc.oneof(number, code`new Failure(${number})`)};`,
      code`${place} ${arithmetic}= ${number} ${arithmetic} risky(${number});`,
    );
  }
  if (inside !== "program") found.push(code`if (${boolean}) return ${number};`);
  if (inside === "generator") {
    found.push(
      code`yield ${number};`,
      code`${place} ${arithmetic}= ${number} ${arithmetic} ((yield ${number}) ?? 1);`,
      code`${variable} = yield* counting(${anyOf("0 2")});`,
    );
  }
  return found;
}

function compoundStatements(outer: Context): Code[] {
  const context = { ...outer, depth: outer.depth - 1 };
  const label = `loop${outer.depth}`;
  const block = blockOf(context);
  const body = blockOf({ ...context, labels: [...context.labels, label] });
  const guarded = blockOf({ ...context, mayThrow: true });
  const closure = code`${blockOf({ ...context, labels: [], inside: "closure" })} return ${number};`;
  const generator = code`(function* (n0: number, n3: number, i: number): Steps {
${blockOf({ ...context, labels: [], inside: "generator" })} return ${number}; })(${number}, n3, i)`;
  const handler = code`catch (error) { note(error); ${block} }`;
  const count = anyOf("0 1 3 5");
  // The body may add to what the loop walks.
  const bounded = (head: Code): Code => code`{ let left = 4; ${label}: for (${head}) { if (!left--) break; ${body} } }`;
  return [
    code`if (${boolean}) ${block} else ${block}`,
    code`${label}: for (let i = 0; i < ${count}; i++) ${body}`,
    fc.oneof(
      code`{ let left = ${count}; ${label}: do ${body} while (left-- > 0 && ${boolean}); }`,
      code`switch (${number} & 3) { case 0: ${block} case 1: ${block} break; default: ${block} }`,
    ),
    bounded(
      fc.oneof(
        code`const i of ${iterable}`,
        fc.constantFrom("const [, i] of map", "const [i, n] of list.entries()", "text in { ...record }"),
      ),
    ),
    code`try ${guarded} ${handler}`,
    fc.oneof(code`try ${block} finally ${block}`, code`try ${guarded} ${handler} finally ${block}`),
    fc.oneof(
      code`${place} = ((n1: number): number => { ${closure} })(${number});`,
      code`list = list.slice(0, 3).map((n2, i): number => { ${closure} });`,
    ),
    fc.oneof(
      code`{ const steps = ${generator}; ${bounded(code`const i of steps`)} }`,
      code`drive(${generator}, "${fc.string({ unit: anyOf("n n n n r t"), minLength: 2, maxLength: 8 })}");`,
    ),
  ];
}

function blockOf(context: Context, maxLength = context.width): Code {
  const others = [...exits(context), ...(context.depth > 0 ? compoundStatements(context) : [])];
  const statement = fc.oneof({ arbitrary: simpleStatement, weight: 2 + 3 * context.depth }, ...others);
  return fc.array(statement, { minLength: 1, maxLength, size: "max" }).map((lines) => `{\n${lines.join("\n")}\n}`);
}

const ownClass = code`class ${OWN_CLASS} extends ${anyOf("Base Derived")} {
  #own = ${literal};
  constructor(public extra: number) { super(); }
  ${fc.oneof(
    code`override step(by: number): number { return ${inMethod}; }`,
    code`override step(by: number): number { return super.step(${inMethod}) ${arithmetic} ${inMethod}; }`,
    code`override get y(): number { return this.#own; }\n  override set y(by: number) { this.#own = ${inMethod}; }`,
  )}
}`;

function bodyOf(depth: number, width: number, length: number): Code {
  return blockOf({ depth, width, labels: [], mayThrow: false, inside: "program" }, length);
}

function assemble([body, declaration, n0, n1]: [string, string | null, string, string]): string {
  const locals = Object.entries(LOCALS).filter(([name]) => new RegExp(`(?<![\\w)]\\.)\\b${name}\\b`).test(body));
  const names = locals.map(([name]) => name);
  const text = `run((n0, n1) => {
${locals.map(([name, value]) => `let ${name} = ${value};`).join(" ")}
${body}
return [n0, n1, ${names.join(", ")}];
}, ${n0}, ${n1});`;
  if (!names.includes("made")) return text;
  return declaration === null ? text.replace(`${OWN_CLASS}(n1)`, "Derived()") : `${declaration}\n${text}`;
}

/** Most programs are small, which is quick. One in twenty is large enough to run out of registers. */
const bodies = fc.oneof({ arbitrary: bodyOf(2, 2, 3), weight: 19 }, bodyOf(3, 3, 6));

export const programs: Code = fc.tuple(bodies, fc.option(ownClass, { freq: 2 }), literal, literal).map(assemble);

/** The source of a file that runs these programs, each of which ends its output with the line `separator`. */
export function fileOf(batch: readonly string[], separator: string): string {
  const end = `\nconsole.log(${JSON.stringify(separator)});\n`;
  return PRELUDE + batch.map((program, index) => program.replaceAll(OWN_CLASS, `Made${index}`) + end).join("");
}
