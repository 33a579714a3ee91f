// The kernel's dialect: ints, raw memory and interfaces, and the border between the kernel and a program.
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { beforeAll, describe, expect, test } from "vitest";
import { compileKernel } from "../compile.js";
import type { IrFunction } from "../ir/ir.js";
import { KERNEL_DIRECTORY, runCompiled, withSource } from "../testing/native.js";
import { deserializeUnit, serializeUnit, type Unit } from "../unit.js";
import { Resident } from "./fixtures/kernel/resident.js";
import { lowerKernel } from "./units.js";

const API = fileURLToPath(new URL("fixtures/kernel/api.ts", import.meta.url));
const PRELUDE = 'import * as api from "plurix-ts";\nfunction lie<T>(value: unknown): T { return value as T; }\n';

let kernel: Unit;

beforeAll(() => {
  kernel = deserializeUnit(serializeUnit(compileKernel(KERNEL_DIRECTORY, ["main.ts", "tasks/entries.ts", API])));
});

function run(source: string) {
  return withSource(PRELUDE + source, (file) => runCompiled(file, kernel));
}

describe("code that uses only ints", () => {
  test("computes what Node computes, and allocates nothing", () => {
    const seeds = [0, 1, 2, 7, 12, 255, 4097, 65_535, 1_000_001];
    const resident = new Resident();
    const expected = seeds.flatMap((seed) => [
      resident.throughInterfaces(seed),
      resident.arithmetic(seed),
      resident.rawMemory(seed),
    ]);
    expect(run(`console.log(api.exercise([${seeds}]).join());`).stdout).toBe(`${expected},0\n`);
  });

  test("has no floating point, even before optimisation", () => {
    const { functions } = lowerKernel(KERNEL_DIRECTORY, [API]);
    const usesFloats = (fn: IrFunction) =>
      fn.blocks.some((block) => block.instructions.some(({ type }) => type === "float"));
    const isResident = ({ name }: IrFunction) => /(^| of )resident\./.test(name) && !/constructor|top level/.test(name);
    const resident = functions.filter(isResident);
    expect(resident.length).toBeGreaterThan(10);
    expect(resident.filter(usesFloats).map(({ name }) => name)).toEqual([]);
  });

  test("reaches the ends of its ranges", () => {
    const source =
      "console.log(api.sum(2 ** 53 - 2, 1), api.product(2 ** 26, -(2 ** 27)), api.wordAt(15), api.viewAt(60));";
    expect(run(source).stdout).toBe("9007199254740991 -9007199254740992 0 0\n");
  });

  test.each([
    ["sum(2 ** 53 - 1, 1)", "an int overflowed"],
    ["product(2 ** 27, 2 ** 27)", "an int overflowed"],
    ["product(2 ** 32, 2 ** 32)", "an int overflowed"],
    ["quotient(1, 0)", "an int was divided by zero"],
    ["asInt(0.5)", "an int was given a value that is no integer"],
    ["wordAt(16)", "an index is out of bounds"],
    ["wordAt(-1)", "an index is out of bounds"],
    ["viewAt(61)", "an offset is out of bounds"],
    ["viewAt(-1)", "an offset is out of bounds"],
  ])("panics at %s", (call, reason) => {
    expect(run(`api.${call};`)).toEqual({ stdout: "", stderr: `panic: ${reason}\n`, status: 3 });
  });
});

describe("a program", () => {
  test("implements the kernel's interfaces, and uses the kernel's implementations", () => {
    const { stdout } = run(`
      class Own { base = 100; next(step: number) { return this.base + step; } }
      console.log(api.drain(new Own()), api.drain({ next: (step) => step }), api.drain(api.handle()));
      console.log(api.handle().next(0), api.VERSION, [new Uint8Array([9])].map(api.firstByte));`);
    expect(stdout).toBe("203 3 64\n17 3 [ 9 ]\n");
  });

  test("sees only the members that the API declares", () => {
    const { stdout } = run(`
      const handle = lie<Record<string, unknown>>(api.handle());
      console.log(Object.keys(handle), handle.secret, handle.address, handle.peek, handle["#table"]);
      handle.secret = handle.address = 1;
      console.log(lie<api.Source>(handle).next(1));`);
    expect(stdout).toBe("[] undefined undefined undefined undefined\n27\n");
  });

  test.each([
    ["api.sum(0.5, 1)", "argument 1 of sum must be an integer"],
    ['api.sum(1, lie("1"))', "argument 2 of sum must be an integer"],
    ["api.firstByte(lie([1]))", "argument 1 of firstByte must be of type Uint8Array"],
    ["lie<() => void>(api.firstByte)()", "argument 1 of firstByte must be of type Uint8Array"],
    ["({ next: api.handle().next }).next(0)", "the receiver of next must be of type Handle"],
    ["api.drain(lie(5))", "next is not a function"],
  ])("gets a TypeError from %s", (source, message) => {
    expect(run(`${source};`)).toEqual({ stdout: "", stderr: `TypeError: ${message}\n`, status: 1 });
  });

  test("cannot call an intrinsic, even by importing its file", () => {
    const intrinsics = JSON.stringify(join(KERNEL_DIRECTORY, "intrinsics.js"));
    const { stderr } = run(`import { store8 } from ${intrinsics};\nstore8(0, 0);`);
    expect(stderr).toContain("store8 works only on a booted node");
  });
});

test("the kernel may not pass a look-alike where it trusts a class", () => {
  const source = `
class Point { x = 1; }
function read(point: Point): number { return point.x; }
export function start(): number { return read({ x: 2 }); }`;
  expect(() => withSource(source, (file) => lowerKernel(KERNEL_DIRECTORY, [file]))).toThrow(
    /program\.ts:4:47: in the kernel, using a `\{ x: number; \}` as a `Point` is not supported/,
  );
});
