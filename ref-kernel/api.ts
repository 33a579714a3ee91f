// The module "plurix-ts": all that a program may import. Programs call these functions directly.
import type { int } from "./int.js";
import { call, enterExplicit, scheduler } from "./tasks/calls.js";
import { inboxOf, TaskRecord } from "./tasks/records.js";
import { Request } from "./tasks/scheduler.js";

export interface Task<T> {
  /** Waits for the task to end, then returns its result. Not allowed inside `transaction`. */
  join(): T;
}

/**
 * Runs `body` atomically and in isolation. It may run more than once, and only the last run has any
 * effect. Nested, it commits with the outer one.
 */
export function transaction<T>(body: () => T): T {
  if (scheduler().explicit) return body();
  enterExplicit();
  const result: T = body();
  call(Request.Commit);
  return result;
}

/** Starts a task on that node, or on the least busy one. Inside `transaction` it starts at the commit. */
export function spawn<T>(body: () => T, node?: number): Task<T> {
  if (typeof body !== "function") throw new TypeError("spawn needs a function to run");
  const record = new TaskRecord(body);
  inboxOf(node === undefined ? leastBusyNode() : checkedNode(node)).post(record);
  return new TaskHandle<T>(record);
}

/** The ids of the live nodes, ascending. */
export function nodes(): number[] {
  const ids: number[] = [];
  for (let id: int = 1; id <= scheduler().nodeCount; id++) ids.push(id);
  return ids;
}

/** The id of the caller's node. */
export function thisNode(): number {
  return scheduler().nodeId;
}

class TaskHandle<T> implements Task<T> {
  readonly #record: TaskRecord;

  constructor(record: TaskRecord) {
    this.#record = record;
  }

  join(): T {
    if (scheduler().explicit) {
      throw new Error("join cannot wait inside transaction, where no other task's work can be seen: call it outside");
    }
    const record: TaskRecord = this.#record;
    call(Request.Commit);
    while (!record.done) call(Request.CommitAndWait);
    return record.result as T;
  }
}

function leastBusyNode(): int {
  let best: int = 1;
  for (let id: int = 2; id <= scheduler().nodeCount; id++) {
    if (inboxOf(id).load < inboxOf(best).load) best = id;
  }
  return best;
}

function checkedNode(node: unknown): int {
  const count: int = scheduler().nodeCount;
  for (let id: int = 1; id <= count; id++) {
    if (node === id) return id;
  }
  throw new RangeError(`spawn: there is no node ${String(node)}; the nodes are 1 to ${count}`);
}
