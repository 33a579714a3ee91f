// Nested levels against a stack of plain copies.
import fc from "fast-check";
import { expect, test } from "vitest";
import { PAGE_BYTES } from "../limits.js";
import { NO_FRAME } from "../machine.js";
import { ClusterConfig } from "./config.js";
import { Contention } from "./contention.js";
import { ClusterNode, Progress } from "./node.js";

const PAGES = 4;
const FRAMES = 128;

function bareNode() {
  const buffer = new ArrayBuffer(FRAMES * PAGE_BYTES);
  const free = Array.from({ length: FRAMES }, (_, frame) => frame);
  const mapped = new Map();
  const machine = {
    bytes: new Uint8Array(buffer),
    words: new Int32Array(buffer),
    allocateFrame: () => free.pop() ?? NO_FRAME,
    releaseFrame: (frame) => void free.push(frame),
    freeFrameCount: () => free.length,
    nowUs: () => 0,
    send: () => undefined,
    trace: () => undefined,
    map: (page, frame, writable) => void mapped.set(page, { frame, writable }),
    unmap: (page) => void mapped.delete(page),
  };
  const node = new ClusterNode(machine, new ClusterConfig(1, 1, PAGES, false), 1);
  const touch = (page, write) => {
    if (!mapped.has(page) || (write && !mapped.get(page).writable)) expect(node.access(page, write)).toBe(Progress.Done);
    return mapped.get(page).frame * PAGE_BYTES;
  };
  return { node, machine, free, touch };
}

test("undoing a level restores just what it and the levels inside it wrote, and no frame leaks", () => {
  const step = fc.oneof(fc.constantFrom("open", "keep", "undo", "print"), fc.nat(PAGES - 1));
  fc.assert(fc.property(fc.array(step, { maxLength: 28, size: "max" }), (steps) => {
    const { node, machine, free, touch } = bareNode();
    const freeAtFirst = free.length;
    const contention = new Contention();
    node.begin(contention);
    let expected = { pages: new Array(PAGES).fill(0), printed: 0 };
    const outer = [];
    steps.forEach((action, index) => {
      if (typeof action === "number") {
        machine.bytes[touch(action, true)] = expected.pages[action] = index + 1;
      } else if (action === "print") {
        node.emit(1, 0);
        expected.printed++;
      } else if (action === "open") {
        outer.push({ start: node.levels.start, before: structuredClone(expected) });
        node.levels.open();
      } else if (outer.length > 0) {
        const { start, before } = outer.pop();
        if (action === "keep") node.levels.keep(start);
        else node.levels.undo(start, (expected = before).printed);
      }
      const pages = expected.pages.map((_, page) => machine.bytes[touch(page, false)]);
      expect({ pages, printed: node.outputBytes }).toEqual(expected);
    });
    node.abort();
    node.begin(contention);
    expect(free.length).toBe(freeAtFirst);
  }), { seed: 1, numRuns: 500 });
});
