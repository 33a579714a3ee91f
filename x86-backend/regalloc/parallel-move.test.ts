import fc from "fast-check";
import { expect, it } from "vitest";
import { sequence } from "./parallel-move.js";

const PLACES = [0, 1, 2, 3, 4, 5, 6, 7];
const TEMPORARY = PLACES.length;
const size = { minLength: PLACES.length, maxLength: PLACES.length };

it("leaves in each place what its source held at the start", () => {
  const sources = fc.oneof(fc.array(fc.constantFrom(...PLACES), size), fc.shuffledSubarray(PLACES, size));
  fc.assert(fc.property(sources, (wanted) => {
    const contents = [...PLACES];
    const copies = sequence(wanted.map((from, to) => ({ from, to })), () => TEMPORARY);
    for (const { from, to } of copies) contents[to] = contents[from];
    expect(contents.slice(0, TEMPORARY)).toEqual(wanted);
    expect(copies.filter(({ to }) => to !== TEMPORARY)).toHaveLength(wanted.filter((from, to) => from !== to).length);
  }), { numRuns: 1000 });
});
