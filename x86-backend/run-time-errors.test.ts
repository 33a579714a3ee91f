// What goes wrong only when a program runs ends it with one line and status 1, and never with a crash.
import { describe, expect, test } from "vitest";
import { runCompiled, runOnNode, withSource } from "./testing/native.js";

const LIE = "function lie<T>(value: unknown): T { return value as T; }\n";
const NESTED = "let deep: unknown[] = []; for (let i = 0; i < 100000; i++) deep = [deep];";

function outcomes(source: string) {
  return withSource(LIE + source, (file) => ({ ours: runCompiled(file), nodes: runOnNode(file) }));
}

describe("with Node's message", () => {
  test.each([
    "new Array(-1);",
    "new Array(2 ** 32);",
    "[1].length = 0.5;",
    "Array.from({ length: Infinity });",
    "new Uint8Array(-1);",
    "new Float64Array(2 ** 40);",
    "new ArrayBuffer(2 ** 50);",
    "new Int32Array(new ArrayBuffer(8), 1);",
    "new Int32Array(new ArrayBuffer(8), 4, 2);",
    "new Uint8Array(2).set([1, 2], 1);",
    "new DataView(new ArrayBuffer(4)).getUint32(1);",
    "new DataView(new ArrayBuffer(4)).setInt8(-1, 0);",
    '"ab".repeat(2 ** 28);',
    '"ab".repeat(-1);',
    '"ab".padEnd(Infinity);',
    "String.fromCodePoint(0x110000);",
    "(1).toFixed(101);",
    "(1).toString(1);",
    "lie<number[]>([]).reduce((a, b) => a + b);",
    "[1].map(lie(5));",
    "lie<{ x: number }>(null).x = 1;",
    "lie<number[]>(undefined)[0];",
    "`${lie({ toString: () => ({}) })}`;",
    "function f() { const read = () => early; read(); let early = 1; } f();",
    "function make() { return new Late(); } make(); class Late {}",
    "throw { code: 5 };",
    "class A extends Map { constructor(calls: boolean) { if (calls) super(); } } new A(false).get(1);",
    `${NESTED} deep.join();`,
    `${NESTED} deep.flat(Infinity);`,
  ])("%s", (source) => {
    const { ours, nodes } = outcomes(source);
    expect(nodes.status).toBe(1);
    expect(ours).toEqual(nodes);
  });
});

describe("with a TypeError, as in Node", () => {
  test.each([
    "lie<() => void>(5)();",
    "lie<() => void>({ code: 4096 })();",
    "lie<{ run(): void }>({}).run();",
    'lie<number[]>("text").push(1);',
    "lie<string>(5).toUpperCase();",
    'lie<number>("5").toFixed();',
    'lie<{ x: number }>("text").x = 1;',
    'lie<string[]>("text")[0] = "x";',
    "lie<{ length: number }>(new Uint8Array(1)).length = 9;",
    "({ fill: new Uint8Array(1).fill }).fill(1);",
    "const loose = [1].pop; loose();",
    "class A { #x = 1; static read(a: A) { return a.#x; } } A.read(lie({}));",
    "for (const x of lie<number[]>(5)) console.log(x);",
    "Map.prototype.get.call([], 1);",
    "(function* () {})().next.call(lie(new Map()));",
    "lie<{ call(): void }>({ call: lie.call }).call();",
    "new (lie<new () => object>({}))();",
    "(() => class extends lie<new () => object>(5) {})();",
    "delete lie<{ length?: number }>([]).length;",
  ])("%s", (source) => {
    const { ours, nodes } = outcomes(source);
    const failure = { stdout: "", stderr: expect.stringMatching(/^TypeError: .*\n$/), status: 1 };
    expect(nodes).toEqual(failure);
    expect(ours).toEqual(failure);
  });
});

describe("where Node would go on, and the library cannot match it", () => {
  test.each([
    ["`${lie}`;", "Plurix does not support a function as text"],
    ["lie<{ x: number }>(lie).x = 1;", "Plurix does not support changing a module, a prototype"],
    ["Object.create(Map.prototype);", "Plurix does not support Object.create with a library prototype"],
    ["Object.setPrototypeOf({}, Array.prototype);", "Plurix does not support changing an object's class"],
    ["class A { m() {} } lie<{ m: unknown }>(new A()).m = 1;", 'Plurix does not support assigning to the method "m"'],
    ['lie<number>("1") + 1;', "TypeError: an operand of + is declared a number"],
    ["lie<{ match: unknown }>('').match;", 'Plurix does not support the property "match"'],
    ['console.log("%o", lie);', "Plurix does not support %o for a function"],
    ["const [x] = lie<number[]>((function* () {})());", "TypeError: a value that is declared an array"],
    ["Object.keys(console);", "Plurix does not support listing the members of console"],
    ["console.log(process);", "Plurix does not support listing the members of process"],
    ["[1][4e9] = 1;", "RangeError: Invalid array length: at most"],
  ])("%s", (source, message) => {
    const outcome = withSource(LIE + source, runCompiled);
    expect(outcome).toEqual({ stdout: "", stderr: expect.stringContaining(message), status: 1 });
  });
});
