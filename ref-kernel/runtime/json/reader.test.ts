// The reader is plain TypeScript, so Node can run it beside its own.
import fc from "fast-check";
import { expect, test } from "vitest";
import { Reader } from "./reader.js";

/** Later versions of Node word their messages differently. */
const COMPARES_MESSAGES = process.versions.node.startsWith("20.");

function define(object: unknown, key: string, value: unknown) {
  Object.defineProperty(object, key, { value, enumerable: true, configurable: true });
}

function outcome(read: () => unknown) {
  try {
    return { value: read() };
  } catch (error) {
    return { error: COMPARES_MESSAGES ? String(error) : (error as Error).name };
  }
}

const PIECES = [..."{}[],:\"\\ \n\t-+.0019eEuxé€", "", "true", "nul", '"a"', "\\u00e9", "NaN", "undefined"];
const pieces = fc.constantFrom(...PIECES);
const valid = fc.tuple(fc.jsonValue({ maxDepth: 3 }), fc.nat(1)).map(([data, gap]) => JSON.stringify(data, null, gap));
const cuts = fc.constantFrom(0, 1, 1000);
const damaged = fc.tuple(valid, fc.noBias(fc.nat()), cuts, pieces).map(([text, n, cut, piece]) => {
  const at = n % (text.length + 1);
  return text.slice(0, at) + piece + text.slice(at + cut);
});

test("gives Node's value or Node's error", () => {
  const texts = fc.oneof(valid, damaged, damaged, fc.string({ unit: pieces, maxLength: 6 }));
  const agrees = (text: string) => {
    expect(outcome(() => new Reader(text, define).read())).toEqual(outcome(() => JSON.parse(text)));
  };
  fc.assert(fc.property(texts, agrees), { seed: 1, numRuns: Number(process.env.PLURIX_RUNS ?? 5000) });
});
