import fc from "fast-check";
import { expect, test } from "vitest";
import { SimulatedMachine } from "../../model/simulator/machine.js";
import { PAGE_BYTES } from "../limits.js";
import { Bodies, NO_BODY, framesForBody } from "./bodies.js";

function setUp(frameCount: number) {
  const machine = new SimulatedMachine(frameCount, { nowUs: () => 0, send: () => {} });
  return { machine, bodies: new Bodies(machine) };
}

test("a body keeps its contents as it grows and shrinks, and owns just the frames it needs", () => {
  const length = fc
    .tuple(fc.constantFrom(0, 1, 2, 511, 512, 513, 1535, 1536, 1537), fc.integer({ min: -1, max: 1 }))
    .map(([pages, words]) => Math.max(0, pages * PAGE_BYTES + 4 * words));
  const { machine, bodies } = setUp(1600);
  const property = fc.property(fc.array(length, { maxLength: 6 }), (lengths) => {
    const body = bodies.create(0);
    for (const next of lengths) {
      const kept = Math.min(next, bodies.length(body));
      expect(bodies.resize(body, next)).toBe(true);
      expect(machine.usedFrameCount()).toBe(framesForBody(next));
      for (let offset = 0; offset < next; offset += PAGE_BYTES) {
        if (offset >= kept) bodies.setWord(body, offset, offset);
        else if (bodies.word(body, offset) !== offset) throw new Error(`lost the word at ${offset}`);
      }
    }
    bodies.release(body);
    expect(machine.usedFrameCount()).toBe(0);
  });
  fc.assert(property, { seed: 1, numRuns: 30 });
});

test("appends and copies cross frame boundaries", () => {
  const { bodies } = setUp(8);
  const text = Uint8Array.from({ length: 2 * PAGE_BYTES }, (_, index) => index % 251);
  const body = bodies.create(0);
  bodies.appendWord(body, -2);
  bodies.appendByte(body, 7);
  bodies.appendBytes(body, text, 1, text.length - 1);
  const copy = new Uint8Array(text.length);
  bodies.read(body, 5, copy, 1, text.length - 1);
  expect([bodies.word(body, 0), bodies.byte(body, 4), copy]).toEqual([-2, 7, text]);
});

test("with too few frames nothing changes", () => {
  const { machine, bodies } = setUp(3);
  expect(bodies.create(2 * PAGE_BYTES + 1)).toBe(NO_BODY);
  const body = bodies.create(2 * PAGE_BYTES);
  expect([bodies.appendByte(body, 1), bodies.appendWord(body, 1), bodies.create(0)]).toEqual([false, false, NO_BODY]);
  expect([bodies.length(body), machine.usedFrameCount()]).toEqual([2 * PAGE_BYTES, 3]);
});

test("the last reference frees a body", () => {
  const { machine, bodies } = setUp(2);
  const body = bodies.create(1);
  bodies.retain(body);
  bodies.release(body);
  expect(machine.usedFrameCount()).toBe(2);
  bodies.release(body);
  expect(machine.usedFrameCount()).toBe(0);
});

test("an access beyond the end panics", () => {
  const { bodies } = setUp(2);
  const body = bodies.create(6);
  expect(() => bodies.byte(body, 6)).toThrow("beyond");
  expect(() => bodies.word(body, 4)).toThrow("no such word");
  expect(() => bodies.read(body, 3, new Uint8Array(4), 0, 4)).toThrow("beyond");
});
