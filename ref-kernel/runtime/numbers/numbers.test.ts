// The number algorithms are plain TypeScript, so Node can run them beside its own.
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { fromFloat32Bits, fromFloat64Bits, toFloat32Bits } from "./float-bits.js";
import { parseLeadingDecimal, parseLeadingInteger, parseNumber } from "./parse.js";
import { power } from "./power.js";
import { printExponential, printFixed, printInRadix, printNumber, printPrecision, SHORTEST } from "./print.js";

const RUNS = { seed: 1, numRuns: Number(process.env.PLURIX_RUNS ?? 2000) };

const fromBits = (bits: bigint) => new Float64Array(BigUint64Array.of(bits).buffer)[0];
const toBits = (value: number) => new BigUint64Array(Float64Array.of(value).buffer)[0];
const between = (min: number, max: number) => fc.integer({ min, max });

const EDGES = [0, -0, NaN, Infinity, -Infinity, 1, -1, 0.5, 5e-324, Number.MAX_VALUE, 2 ** 53, 1e21, 1e23, 1e-6, 1e-7];
const doubles = fc.oneof(
  fc.constantFrom(...EDGES),
  fc.noBias(fc.bigInt(0n, 2n ** 64n - 1n)).map(fromBits),
  fc.tuple(fc.integer(), between(-30, 30)).map(([digits, exponent]) => Number(`${digits}e${exponent}`)),
  fc.tuple(fc.integer(), between(0, 60)).map(([whole, shift]) => whole / 2 ** shift),
  fc.tuple(between(1, 18), between(-20, 20)).map(([nines, e]) => Number(`${"9".repeat(nines)}5e${e}`)),
);

function agree<T extends unknown[]>(
  inputs: { [K in keyof T]: fc.Arbitrary<T[K]> },
  ours: (...input: T) => unknown,
  nodes: (...input: T) => unknown,
) {
  const same = (input: T) => void expect(ours(...input)).toBe(nodes(...input));
  fc.assert(fc.property(fc.tuple<T>(...inputs), same), RUNS);
}

/** The exact decimal text of `numerator * 2 ** exponent`. */
function exactText(numerator: bigint, exponent: number): string {
  return exponent >= 0 ? String(numerator << BigInt(exponent)) : `${numerator * 5n ** BigInt(-exponent)}e${exponent}`;
}

describe("printing", () => {
  test("shortest", () => agree([doubles], printNumber, String));
  test("every power of two, where the gap below is the smaller", () => {
    for (let value = Number.MIN_VALUE; value < Infinity; value *= 2) expect(printNumber(value)).toBe(String(value));
  });
  test("toFixed", () => agree([doubles, between(0, 100)], printFixed, (x, n) => x.toFixed(n)));
  test("toPrecision", () => agree([doubles, between(1, 100)], printPrecision, (x, n) => x.toPrecision(n)));
  test("toExponential", () => {
    agree([doubles, between(SHORTEST, 100)], printExponential, (x, n) => x.toExponential(n < 0 ? undefined : n));
  });
  test("in any radix", () => agree([doubles, between(2, 36)], printInRadix, (x, radix) => x.toString(radix)));
});

describe("parsing", () => {
  const pieces = [..."0019.eE+-xXbo_f \n\u00a0@é", "Infinity", "00", "1e400", "123456789012345678901234567890"];
  const texts = fc.oneof(fc.string({ unit: fc.constantFrom(...pieces), maxLength: 6 }), doubles.map(String));

  test("Number", () => agree([texts], parseNumber, Number));
  test("parseFloat", () => agree([texts], parseLeadingDecimal, parseFloat));
  test("parseInt", () => agree([texts, between(-1, 37)], parseLeadingInteger, parseInt));
  test("at, just above and just below halfway between two doubles", () => {
    const significands = fc.bigInt(2n ** 52n, 2n ** 53n - 1n);
    const halfway = fc.tuple(significands, between(-1130, 971), between(-1, 1), between(1, 1500));
    const near = halfway.map(([significand, exponent, side, distance]) => {
      const [digits, shift = "0"] = exactText(2n * significand + 1n, exponent - 1).split("e");
      return `${BigInt(digits) * 10n ** BigInt(distance) + BigInt(side)}e${Number(shift) - distance}`;
    });
    fc.assert(fc.property(near, (text) => parseNumber(text) === Number(text)), { ...RUNS, numRuns: RUNS.numRuns / 10 });
  });
});

describe("bits", () => {
  const floats = fc.oneof(doubles, fc.tuple(fc.integer(), between(-190, 110)).map(([n, shift]) => n * 2 ** shift));
  test("binary32 rounds as Math.fround", () => agree([floats], (x) => fromFloat32Bits(toFloat32Bits(x)), Math.fround));
  test("binary32 reads as Float32Array", () => {
    agree([fc.integer().map((n) => n >>> 0)], fromFloat32Bits, (n) => new Float32Array(Uint32Array.of(n).buffer)[0]);
  });
  test("a NaN loses its payload", () => expect(toBits(fromFloat64Bits(0xffff_0000, 8))).toBe(toBits(NaN)));
});

describe("power", () => {
  test("of integers is the exact result, rounded once", () => {
    agree([between(-1000, 1000), between(0, 120)], power, (x, n) => Number(BigInt(x) ** BigInt(n)));
  });
  test("of ten is the literal", () => {
    for (let n = -323; n <= 309; n++) expect(power(10, n)).toBe(Number(`1e${n}`));
  });
  test("has Node's special cases", () => {
    const special = [0, -0, NaN, Infinity, -Infinity, 1, -1, 2, -2, 3, -3, 1e300, -1e300];
    for (const x of special.filter((each) => !(Math.abs(each) >= 3 && Number.isFinite(each)))) {
      for (const y of special) expect(power(x, y), `${x} ** ${y}`).toBe(x ** y);
    }
  });
  // The standard leaves the last bit open, and Node's own answer is not always the nearest.
  test("is Node's result or its neighbour", () => {
    const moderate = fc.tuple(fc.integer(), between(20, 40)).map(([whole, shift]) => whole / 2 ** shift);
    const operands = fc.oneof(doubles, moderate, between(-40, 40));
    fc.assert(
      fc.property(operands, operands, (x, y) => {
        const distance = toBits(power(x, y)) - toBits(x ** y);
        return Number.isNaN(x ** y) ? Number.isNaN(power(x, y)) : distance >= -1n && distance <= 1n;
      }),
      RUNS,
    );
  });
});
