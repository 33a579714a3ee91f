import { expect, test } from "vitest";
import { NO_FRAME } from "../../ref-kernel/machine.js";
import { SimulatedMachine } from "./machine.js";

const boot = (frameCount: number) => new SimulatedMachine(frameCount, { nowUs: () => 0, send: () => {} });

test("the MMU faults on an unmapped page, and on a write to a read-only one", () => {
  const machine = boot(1);
  const frame = machine.allocateFrame();
  const readAndWrite = () => [machine.translate(7, false), machine.translate(7, true)];
  machine.map(7, frame, false);
  expect(readAndWrite()).toEqual([frame, NO_FRAME]);
  machine.map(7, frame, true);
  expect(readAndWrite()).toEqual([frame, frame]);
  machine.unmap(7);
  expect(readAndWrite()).toEqual([NO_FRAME, NO_FRAME]);
});

test("frames run out, and never come zeroed", () => {
  const machine = boot(1);
  const frame = machine.allocateFrame();
  expect([machine.bytes.includes(0), machine.allocateFrame()]).toEqual([false, NO_FRAME]);
  machine.bytes.fill(0);
  machine.releaseFrame(frame);
  expect([machine.allocateFrame(), machine.bytes.includes(0)]).toEqual([frame, false]);
});

test("a released frame may not be used", () => {
  const machine = boot(1);
  const frame = machine.allocateFrame();
  machine.map(7, frame, true);
  machine.releaseFrame(frame);
  expect(() => machine.translate(7, false)).toThrow("not allocated");
  expect(() => machine.map(8, frame, false)).toThrow("not allocated");
  expect(() => machine.releaseFrame(frame)).toThrow("not allocated");
});
