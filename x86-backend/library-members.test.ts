// The library has every member that ES2022 gives the main globals, as listed by the Node that runs the test.
import { expect, test } from "vitest";
import { runCompiled, withSource } from "./testing/native.js";

const TYPED_ARRAYS = ["Int8", "Uint8", "Uint8Clamped", "Int16", "Uint16", "Int32", "Uint32", "Float32", "Float64"];
/** For each global, an instance if it has any. */
const GLOBALS: Record<string, string | undefined> = {
  Array: "[0]",
  String: '"text"',
  Number: "(1)",
  Map: "new Map()",
  Set: "new Set()",
  ArrayBuffer: "new ArrayBuffer(0)",
  DataView: "new DataView(new ArrayBuffer(0))",
  Math: undefined,
  JSON: undefined,
  ...Object.fromEntries(TYPED_ARRAYS.map((type) => [`${type}Array`, `new ${type}Array(0)`])),
};

const NEEDS_WHAT_IS_REFUSED = /^(match|matchAll|search|normalize)$|locale|Big/i;
const AFTER_ES2022 = new Set(
  `findLast findLastIndex toReversed toSorted toSpliced with fromAsync groupBy isWellFormed toWellFormed
  union intersection difference symmetricDifference isSubsetOf isSupersetOf isDisjointFrom getOrInsert
  getOrInsertComputed maxByteLength resizable resize detached transfer transferToFixedLength f16round sumPrecise
  getFloat16 setFloat16 rawJSON isRawJSON fromBase64 fromHex toBase64 toHex setFromBase64 setFromHex`.split(/\s+/),
);

function namesOf(object: object | null): string[] {
  if (object === null || object === Object.prototype || object === Function.prototype) return [];
  const ofEveryClass = typeof object === "function" ? ["length", "name", "prototype"] : ["constructor"];
  const own = Object.getOwnPropertyNames(object).filter((name) => !ofEveryClass.includes(name));
  const wanted = own.filter((name) => !NEEDS_WHAT_IS_REFUSED.test(name) && !AFTER_ES2022.has(name));
  return [...wanted, ...namesOf(Object.getPrototypeOf(object))];
}

test("every member compiles, and is of the type that it has on Node", () => {
  const members = Object.entries(GLOBALS).flatMap(([name, instance]) => {
    const global = (globalThis as any)[name];
    const statics = namesOf(global).map((member) => `${name}.${member}`);
    if (instance === undefined) return statics;
    const iterator = Symbol.iterator in global.prototype ? [`${instance}[Symbol.iterator]`] : [];
    return [...statics, ...iterator, ...namesOf(global.prototype).map((member) => `${instance}.${member}`)];
  });
  expect(members).toEqual(expect.arrayContaining(["Math.hypot", "Int8Array.from", "new Int8Array(0).subarray"]));
  const source = members.map((member) => `console.log(${JSON.stringify(member)}, typeof ${member});`).join("\n");
  const stdout = members.map((member) => `${member} ${typeof (0, eval)(member)}\n`).join("");
  expect(withSource(source, runCompiled)).toEqual({ stdout, stderr: "", status: 0 });
});
