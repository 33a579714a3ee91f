import { expect, test } from "vitest";
import { loadSpec } from "./spec.js";
import { Stepper } from "./stepper.js";

const QUEUE = `---- MODULE Queue ----
EXTENDS Naturals, Sequences
CONSTANT Items
VARIABLES queue, served
Init == queue = <<>> /\\ served \\in {{}, Items}
Put(item) == Len(queue) < 2 /\\ queue' = Append(queue, [item |-> item]) /\\ UNCHANGED served
Get == LET first == Head(queue) IN queue # <<>> /\\ queue' = Tail(queue) /\\ served' = served \\cup {first.item}
Next == Get \\/ \\E item \\in Items : Put(item)
====`;

const [a, b] = [Symbol.for("a"), Symbol.for("b")];
const spec = loadSpec("Queue.tla", { overrides: { Queue: QUEUE }, definitions: "PutAny == \\E i \\in Items : Put(i)" });
const stepper = new Stepper(spec, "CONSTANT Items = {a, b} INIT Init NEXT Next");
const empty = { queue: [], served: new Set<symbol>() };

test("lists the initial states", () => {
  expect(stepper.initial()).toEqual([empty, { queue: [], served: new Set([a, b]) }]);
});

test("lists each step with its action and arguments", () => {
  expect(stepper.next({ ...empty, queue: [{ item: b }] })).toEqual([
    { action: "Get", args: [], state: { queue: [], served: new Set([b]) } },
    { action: "Put", args: [a], state: { ...empty, queue: [{ item: b }, { item: a }] } },
    { action: "Put", args: [b], state: { ...empty, queue: [{ item: b }, { item: b }] } },
  ]);
});

test("applies one action, to arguments that the model need not have", () => {
  const item = new Map([[0, "x"]]);
  expect(stepper.apply(empty, "Put", [item])).toEqual([{ ...empty, queue: [{ item }] }]);
  expect(stepper.apply(empty, "Get")).toEqual([]);
  expect(stepper.apply(empty, "PutAny")).toHaveLength(2);
  expect(() => stepper.apply(empty, "Put")).toThrow("Put is no action with 0 arguments");
});

test("evaluates an expression in a state", () => {
  expect(stepper.evaluate({ ...empty, queue: [1, 2] }, "Len(queue) + n", { n: 40 })).toBe(42);
  expect(() => stepper.evaluate(empty, "[a |-> 1].missing")).toThrow(/missing/);
});
