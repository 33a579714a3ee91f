// The promises that rest on the PC's page faults, stacks and timer, on booted nodes.
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { runProgram } from "../host/testing/run-program.js";
import { validateTrace } from "../model/trace/validate.js";

const FAULTS = { loss: 0.1, duplicate: 0.1, reorder: 0.1 };
const IMPORTS = 'import { retry, sleep, spawn, transaction } from "plurix-ts";\n';

const fixture = (name) => readFileSync(new URL(`fixtures/${name}.ts`, import.meta.url), "utf8");
const lines = (count, line) => Array.from({ length: count }, (_, index) => `${line(index)}\n`).join("");

async function succeeds(name, options, stdout) {
  const result = await runProgram(fixture(name), options);
  expect(result).toMatchObject({ status: 0, stdout, stderr: "", error: undefined });
  return result;
}

test("a restart restores locals, captured variables and output", async () => {
  const rounds = lines(5, (round) => `before ${round}\ninside ${round + 1}`);
  const { stats } = await succeeds("restart-locals", { nodes: 2 }, `${rounds}${5 * (200 * 201 / 4 + 2)} 5\n`);
  expect(stats[0].aborts).toBeGreaterThanOrEqual(5);
});

test("output appears once and in commit order over a faulty network", async () => {
  await succeeds("ordered-output", { nodes: 3, faults: FAULTS }, lines(120, (line) => `line ${line} é€😀`));
});

test("a write set of thousands of pages commits over a faulty network, and the spec allows it", async () => {
  const { stats, trace } = await succeeds("many-pages", { nodes: 2, faults: FAULTS, trace: true }, `${3000 * 3001 / 2}\n`);
  expect(stats[1].pagesFetched).toBeGreaterThanOrEqual(3000);
  expect(await validateTrace(trace)).toMatchObject({ ok: true });
});

test("a long transaction commits among short ones that collide with it", async () => {
  await succeeds("long-transaction", { nodes: 2 }, "3000000\n");
});

test("a transaction that does not end lets the others finish", async () => {
  await succeeds("endless-transaction", { nodes: 2 }, "100\n");
});

test.each([1, 2])("tasks that spin outside any transaction take turns on %i nodes", async (nodes) => {
  await succeeds("spinning", { nodes }, lines(9, (round) => `player ${round % 3} plays ${round}`));
});

test("tasks spawn tasks, run where they are told, and queue when a node is full", async () => {
  await succeeds("task-tree", { nodes: 3 }, `34\n1,2,3\n${4999 * 5000 / 2}\n`);
});

describe("an error ends the program with status 1, and keeps the output before it", () => {
  test.each([
    ["inside a transaction, which it undoes", "Error: no",
      'transaction(() => { console.log("undone"); throw new Error("no"); });'],
    ["in a task on another node", "RangeError: far", 'spawn(() => { throw new RangeError("far"); }, 2).join();'],
    ["join inside a transaction", "join cannot wait inside transaction",
      "const task = spawn(() => 1); transaction(() => task.join());"],
    ["a node that does not exist", "there is no node 7", "spawn(() => 1, 7);"],
    ["a body that is no function", "TypeError", "transaction(3 as unknown as () => void);"],
    ["join on something that is no task", "TypeError", "({ join: spawn(() => 1).join }).join();"],
    ["a stack overflow", "RangeError: Maximum call stack size exceeded",
      "function down(n: number): number { return down(n + 1) + 1; } transaction(() => down(0));"],
    ["in a task that nobody joins", "Error: unseen", 'spawn(() => { throw new Error("unseen"); }, 2);'],
    ["sleep inside a transaction", "sleep cannot wait inside transaction", "transaction(() => sleep(1));"],
    ["retry outside a transaction", "retry works only inside transaction", "retry();"],
  ])("%s", async (_name, message, code) => {
    const result = await runProgram(`${IMPORTS}console.log("kept");\n${code}\n`, { nodes: 2, machine: "process" });
    expect(result).toMatchObject({ status: 1, stdout: "kept\n", stderr: expect.stringContaining(message) });
  });
});
