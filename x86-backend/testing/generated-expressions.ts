// The expressions of generated programs, as text that fast-check can shrink. Every function sees the same
// variables, so any expression fits anywhere. None throws, and none can reach itself through a call.
import fc from "fast-check";

export type Code = fc.Arbitrary<string>;

/** A template whose holes are generated. */
export function code(parts: TemplateStringsArray, ...holes: (Code | string)[]): Code {
  const arbitraries = holes.map((hole) => (typeof hole === "string" ? fc.constant(hole) : hole));
  return fc.tuple(...arbitraries).map((filled) => String.raw({ raw: parts }, ...filled));
}

export function anyOf(choices: string): Code {
  return fc.constantFrom(...choices.split(" "));
}

export const literal = anyOf(
  "0 1 2 3 7 31 32 255 0.5 0.1 (-1) (-0) (-2.5) 65536 2147483647 (-2147483648) 4294967295 " +
    "9007199254740991 1e21 (0/0)",
);
export const variable = anyOf("n0 n1 n2 n3 n4 g0 g1");
export const sequence = anyOf("list other ints bytes floats");
export const arithmetic = anyOf("+ - * / % & | ^ << >> >>> + - *");
const field = anyOf("base.x base.y made.x made.y literal.x counter.x record.a record.b");

function nested(leaf: Code, ...branches: Code[]): Code {
  const shallow = { arbitrary: leaf, weight: Math.ceil(branches.length / 2) };
  return fc.oneof({ maxDepth: 3, depthIdentifier: "expression", withCrossShrink: true }, shallow, ...branches);
}

type Kind = "number" | "boolean" | "string" | "place" | "key";

export const { number, boolean, string, place, key } = fc.letrec<Record<Kind, string>>((tie) => {
  const [n, b, s, p, k] = [tie("number"), tie("boolean"), tie("string"), tie("place"), tie("key")];
  const binary = code`(${n} ${arithmetic} ${n})`;
  return {
    key: nested(anyOf('"a" "b" "c" 1 0 i text'), code`(${n} & 3)`, variable),
    place: nested(variable, field, code`${sequence}[${n} & 7]`, code`${sequence}[i & 7]`, code`record[${k}]`),
    number: nested(
      fc.oneof(literal, variable, fc.constant("i")),
      binary, binary, binary, binary, p,
      code`(${anyOf("- + ~")}(${n}))`,
      code`(${b} ? ${n} : ${n})`,
      code`(${p} ${arithmetic}= ${n})`,
      code`(${p} ${anyOf("= = ||= &&= ??=")} ${n})`,
      fc.oneof(code`(${p}${anyOf("++ --")})`, code`(${anyOf("++ --")}${p})`),
      fc.oneof(code`(${variable} ${anyOf("&& ||")} ${n})`, code`(maybe ?? ${n})`),
      fc.oneof(code`${sequence}[${n}]`, code`${sequence}.length`, code`list.indexOf(${n})`),
      code`Math.${anyOf("floor ceil round trunc abs sign sqrt fround clz32")}(${n})`,
      code`${anyOf("Math.min Math.max Math.imul blend total")}(${n}, ${n})`,
      code`${anyOf("swapGlobals blend opaque counter.step base.step made.step")}(${n})`,
      fc.oneof(code`${s}.length`, code`${s}.charCodeAt(${n})`, code`Number(${s})`, code`((i: number) => ${n})(${n})`),
      fc.oneof(code`(map.get(${k}) ?? ${n})`, code`map.get(${k})!`, anyOf("map.size set.size")),
      fc.oneof(
        code`total(${n}, ...${fc.oneof(sequence, anyOf("set map.values() Object.values(record)"))})`,
        code`(onlyIf(${b}, counter)?.step(${n}) ?? ${n})`,
      ),
    ),
    boolean: nested(
      fc.oneof(fc.constant("flag"), code`(${variable} < +${literal})`, code`!${variable}`),
      // Without the plus, TypeScript's parser can take `<` for the start of type arguments. For the same reason
      // no expression has type arguments of its own.
      code`(${n} < +(${n}))`,
      code`(${n} ${anyOf("<= > >=")} ${n})`,
      code`((${n} as number) ${anyOf("=== !== == !=")} ${n})`,
      code`((${s} as string) ${anyOf("<= > === !==")} ${s})`,
      code`(${b} ${anyOf("&& ||")} ${b})`,
      code`!${b}`,
      fc.oneof(code`(typeof same(${n}) === "number")`, code`(same(counter) instanceof ${anyOf("Base Derived")})`),
      fc.oneof(code`map.${anyOf("has delete")}(${k})`, code`set.${anyOf("has delete")}(${n})`),
      fc.oneof(code`(${k} in same(record))`, code`(delete record[${k}])`),
    ),
    string: nested(
      anyOf('text "" "12" "ab"'),
      code`(${s} + ${fc.oneof(s, n, b)})`,
      code`\`\${${n}}:\${${s}}\``,
      code`${s}.${anyOf("slice substring")}(${n}, ${n})`,
      code`(+(${n})).toFixed(2)`,
      code`(${b} ? ${s} : ${s})`,
      code`JSON.stringify(${fc.oneof(anyOf("record list base"), code`[${n}, ${s}]`)})`,
    ),
  };
});

/** For the methods of a generated class, which see only `this`, their parameter and the module's variables. */
export const { inMethod } = fc.letrec<{ inMethod: string }>((tie) => {
  const n = tie("inMethod");
  const own = anyOf("by this.x this.hidden this.#own this.extra g0");
  return {
    inMethod: nested(
      fc.oneof(literal, own),
      code`(${n} ${arithmetic} ${n})`,
      code`(${own} ${arithmetic}= ${n})`,
      code`(${own}${anyOf("++ --")})`,
      code`(+${own} > ${n} ? ${n} : ${n})`,
      code`(() => ${n})()`,
    ),
  };
});
