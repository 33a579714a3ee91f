// What the compiler does with source files: where they may lie, how they may be encoded, and what it refuses.
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { compileProgram } from "../compile.js";
import { CompileError } from "../errors.js";
import { compileTestKernel, KERNEL_DIRECTORY, runCompiled } from "../testing/native.js";
import { serializeUnit, type Unit } from "../unit.js";

const scratch = mkdtempSync(join(tmpdir(), "plurix-compile-"));
let kernel: Unit;

beforeAll(() => {
  kernel = compileTestKernel();
});

afterAll(() => rmSync(scratch, { recursive: true }));

/** Writes the files into a new folder, and returns the path of the first. */
function write(files: Record<string, string | Buffer>): string {
  const folder = mkdtempSync(join(scratch, "dossier été "));
  for (const [name, contents] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), contents);
  }
  return join(folder, Object.keys(files)[0]);
}

function compile(file: string): string {
  return serializeUnit(compileProgram(file, kernel, KERNEL_DIRECTORY));
}

function errorOf(file: string): CompileError {
  try {
    compile(file);
  } catch (error) {
    if (error instanceof CompileError) return error;
    throw error;
  }
  throw new Error("it compiled");
}

describe("a source file", () => {
  const text = "const greeting = `é\n😀`;\nconsole.log(greeting);\n";

  test.each([
    ["in another folder", text],
    ["with a byte order mark", `\ufeff${text}`],
    ["with CRLF", text.replaceAll("\n", "\r\n")],
    ["with a shebang", `#!/usr/bin/env plurix\n${text}`],
    ["in UTF-16LE", Buffer.from(`\ufeff${text}`, "utf16le")],
    ["in UTF-16BE", Buffer.from(`\ufeff${text}`, "utf16le").swap16()],
  ])("%s gives the same unit", (_, contents) => {
    expect(compile(write({ "main.ts": contents }))).toBe(compile(write({ "main.ts": text })));
  });

  test("imports by .js, .ts or no suffix, whatever package.json and tsconfig.json say", () => {
    const main = write({
      "app/main.ts": `import { a } from "./a.js"; import { b } from "../b.ts"; import { c } from "./c";
        import { d } from "./d"; import { a as again } from "./a"; console.log(a, b, c, d, a === again);`,
      "app/a.ts": "export const a = [1];",
      "b.ts": "export const b = 2;",
      "app/c.ts": "export const c = 3;",
      "app/d/index.ts": "export const d = 4;",
      "package.json": '{ "type": "commonjs" }',
      "tsconfig.json": "not even JSON",
    });
    expect(runCompiled(main, kernel).stdout).toBe("[ 1 ] 2 3 4 true\n");
  });

  test("may be empty", () => {
    expect(runCompiled(write({ "main.ts": "" }), kernel)).toEqual({ stdout: "", stderr: "", status: 0 });
  });

  test("may suppress an error that a cast would silence too", () => {
    const main = write({ "main.ts": '// @ts-expect-error\nconst n: number = "text";\nconsole.log(n);' });
    expect(runCompiled(main, kernel).stdout).toBe("text\n");
  });

  test.each([
    [join(scratch, "missing.ts"), "no such file"],
    [scratch, "this is not a file: name the program's main module"],
    [write({ "main.js": "" }), "a program is a TypeScript module, named *.ts"],
    [write({ "main.ts": " ".repeat(5 * 2 ** 20) }), "this file is larger than 4 MiB: split it into modules"],
  ])("that cannot be used gets one message (%#)", (file, reason) => {
    expect(errorOf(file).message).toBe(`${file}:1:1: ${reason}`);
  });

  test("is named when the error is in it, and not in the file that imports it", () => {
    const main = write({ "main.ts": 'import "./other.js";', "other.ts": "\r\n\r\n  const pattern = /a/;" });
    expect(errorOf(main).place).toEqual({ file: join(dirname(main), "other.ts"), line: 3, column: 19 });
  });

  test.each([500, 100_000])("that nests %i levels deep is refused", (depth) => {
    const main = write({ "main.ts": `console.log(${"(".repeat(depth)}1${")".repeat(depth)});` });
    expect(errorOf(main).reason).toMatch(/name the inner parts$/);
  });

  test("that nests almost to the limit runs", () => {
    const source = `let n = 1; console.log(${"[".repeat(380)}n${"]".repeat(380)}.length, n${" + n".repeat(380)});`;
    expect(runCompiled(write({ "main.ts": source }), kernel).stdout).toBe("1 381\n");
  });
});

/** `‸` marks the place that the message must name. */
function expectError(marked: string, reason: RegExp | string): void {
  const before = marked.slice(0, marked.indexOf("‸")).split("\n");
  const error = errorOf(write({ "main.ts": marked.replace("‸", "") }));
  expect(error.reason).toMatch(reason);
  expect(error.place).toMatchObject({ line: before.length, column: before[before.length - 1].length + 1 });
}

test.each([
  ["const x = ‸;", "Expression expected"],
  ['const ‸x: number = "text";', "Type 'string' is not assignable to type 'number'"],
  ["function f(‸x) {}", "implicitly has an 'any' type"],
  ['import { x } from ‸"./nowhere.js";', 'no TypeScript file matches "./nowhere.js"'],
  ["const x = 1;\n// @ts-ignore\n‸x = 2;", "Cannot assign to 'x'"],
  ["// @ts-nocheck\n‸unknownName();", "Cannot find name 'unknownName'"],
])("an error: %s", expectError);

test.each([
  ["‸try {} finally {}", "`try`"],
  ["‸function* f() {}", "a generator"],
  ["const f = ‸async () => {};", "an async function"],
  ["‸await 1;", "`await`"],
  ["‸for await (const x of []) {}", "`for await`"],
  ["function neverCalled() { return ‸/a/; }", "a regular expression"],
  ["‸1n;", "a bigint"],
  ["const o: { x?: 1 } = {}; ‸delete o.x;", "`delete`"],
  ["const tag = (s: TemplateStringsArray) => s; ‸tag`a`;", "a tagged template"],
  ["‸import.meta;", "`new.target` or `import.meta`"],
  ['‸import("./main.js");', "`import(...)`"],
  ["‸namespace N { export const x = 1; }", "a namespace"],
  ["function f() { return ‸arguments; }", "`arguments`"],
  ["const o = { ‸get x() { return 1; } };", "an accessor in an object literal"],
  ["const o = { ‸__proto__: null };", "`__proto__`"],
  [
    "const f = () => ({ g() {} }); const o = f() as { g(): void } | null; (‸o?.g as () => void)();",
    "calling an optional",
  ],
  ["enum E { ‸A = [].length }", "a computed enum member"],
  ["enum ‸E { A } enum E { B = 1 }", "merging an enum"],
  ["let x = 1; x++; ‸export default x;", "a default export of a variable"],
  ["declare const x: number; console.log(‸x);", "`x`, which is only declared,"],

  ["function f() { ‸class A {} }", "a class inside a function"],
  ["const A = ‸class {};", "a class expression"],
  ["class A {} const list = [‸A];", "a class as a value"],
  ["function make(type: new () => object) { return ‸new type(); }", "`new` on anything but"],
  ["class A extends ‸Array {}", "extending `Array`"],
  ["class A { constructor() { ‸return {}; } }", "returning a value from a constructor"],
  ["class A {} class B extends A { constructor(x: boolean) { if (x) ‸super(); else super(); } }", "`super(...)` here"],
  ["class A { m() {} } new A().‸m = () => {};", "assigning to a method"],
  ["class A { static x = 1; } class B extends A {} ‸B.x = 2;", "assigning to a static field through a subclass"],
  ["class A { static x = 1; static m() { return ‸this.x; } } class B extends A {}", "`this` in a static member"],
  ["class A { static m() {} } class B extends A { static n() { ‸super.m(); } }", "`super` in a static member"],
  ['class A { ‸["a" + "b"]() {} }', "a computed member name"],
  ["class A { #x = 1; m(o: object) { return ‸#x in o; } }", "`#name in object`"],
  ["const d = (m: () => void, _: unknown) => m; class A { ‸@d m() {} }", "a decorator"],
  ["class A { ‸accessor x = 1; }", "`accessor`"],

  ["new ‸WeakMap();", "`WeakMap`"],
  ["‸Symbol.iterator;", "`Symbol`"],
  ['‸eval("1");', "`eval`"],
  ["‸Object.defineProperty({}, 1, {});", "`Object.defineProperty`"],
  ["‸Array.prototype.slice;", "`Array.prototype`"],
  ["‸Math.abs = () => 0;", "assigning to `Math.abs`"],
  ["const m = ‸Math;", "`Math` as a value"],
  ['‸new String("a");', "`new String`"],
  ['"a".‸normalize();', "`normalize` of String"],
  ['"a"[‸"normalize"]();', "`normalize` of String"],
  ['const { ‸normalize } = "a";', "`normalize` of String"],
  ["function f<T extends string>(x?: T) { x?.‸localeCompare(x); }", "`localeCompare` of String"],
  ["(() => 1).‸bind(null);", "`bind` of CallableFunction"],
  ["({}).‸constructor;", "`constructor` of Object"],
  ["[1].map((x) => x, ‸{});", "this argument of `[1].map`"],
  ["[1].‸toSorted();", "`toSorted`"],
  ["‸process.exit(0);", "`process`"],
  ['import fs from ‸"node:fs";', 'importing "node:fs"'],
  ['import * as self from "./main.js"; console.log(‸self);', "a module as a value"],
])("a refusal: %s", (marked, what) => {
  const start = what.replace(/[.()[\]]/g, "\\$&");
  expectError(marked, new RegExp(`^${start}.* is not supported: \\w`));
});
