// Tasks, as objects in the shared heap. They are changed in transactions like any others, so a spawn
// that is undone never happened, and one that commits is seen by its node through the ordinary
// invalidation of its inbox's page.
import { HEAP_INBOXES_BASE } from "../address-map.js";
import type { int } from "../int.js";
import { load64, valueAt } from "../intrinsics.js";
import { PAGE_BYTES } from "../limits.js";
import { createRoot } from "../memory/roots.js";

export enum Outcome {
  Pending,
  Returned,
  /** And nobody has joined the task since. */
  Threw,
  Rethrown,
}

export class TaskRecord {
  outcome: Outcome = Outcome.Pending;
  /** The body, until the task ends. Then what it returned or threw. */
  value: unknown;
  /** In its inbox's queue, or among its failures. */
  next: TaskRecord | undefined = undefined;

  constructor(body: () => unknown) {
    this.value = body;
  }
}

/** A node's tasks. */
export class Inbox {
  /** Those that have not ended, started or not. */
  load: int = 0;
  /** The last collection that the node has held its tasks for, and the references that they had then. */
  heldFor: int = 0;
  roots: unknown[] | undefined = undefined;
  /** Those that the node has yet to start. */
  private first: TaskRecord | undefined = undefined;
  private last: TaskRecord | undefined = undefined;
  /** Those that threw, latest first. */
  private failures: TaskRecord | undefined = undefined;

  get empty(): boolean {
    return this.first === undefined;
  }

  post(record: TaskRecord): void {
    if (this.last === undefined) this.first = record;
    else this.last.next = record;
    this.last = record;
    this.load++;
  }

  take(): TaskRecord | undefined {
    const record: TaskRecord | undefined = this.first;
    if (record === undefined) return undefined;
    this.first = record.next;
    record.next = undefined;
    if (this.first === undefined) this.last = undefined;
    return record;
  }

  addFailure(record: TaskRecord): void {
    record.next = this.unseenFailure();
    this.failures = record;
  }

  /** The latest task whose error no `join` has passed on. */
  unseenFailure(): TaskRecord | undefined {
    let record: TaskRecord | undefined = this.failures;
    while (record !== undefined && record.outcome !== Outcome.Threw) record = record.next;
    return record;
  }
}

function inboxPage(nodeId: int): int {
  return HEAP_INBOXES_BASE + nodeId * PAGE_BYTES;
}

export function hasInbox(nodeId: int): boolean {
  return load64(inboxPage(nodeId)) !== 0;
}

export function inboxOf(nodeId: int): Inbox {
  return valueAt(inboxPage(nodeId)) as Inbox;
}

export function createInbox(nodeId: int): void {
  createRoot(inboxPage(nodeId), () => new Inbox());
}
