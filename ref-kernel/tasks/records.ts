// The kernel's objects in the shared heap. They are changed in transactions like any others, so a
// spawn that is undone never happened, and one that commits is seen by its node through the
// ordinary invalidation of its inbox's page.
import { ALLOCATION_LIMIT, ALLOCATION_TOP, HEAP_INBOXES_BASE } from "../address-map.js";
import type { int } from "../int.js";
import { load64, loadValue, store64, storeValue } from "../intrinsics.js";
import { PAGE_BYTES } from "../limits.js";

export class TaskRecord {
  done: boolean = false;
  result: unknown = undefined;
  next: TaskRecord | undefined = undefined;

  constructor(readonly body: () => unknown) {}
}

/** The tasks that a node has yet to start. */
export class Inbox {
  /** The node's tasks that have not ended, started or not. */
  load: int = 0;
  private first: TaskRecord | undefined = undefined;
  private last: TaskRecord | undefined = undefined;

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
    if (this.first === undefined) this.last = undefined;
    return record;
  }
}

/** The first word of an inbox's page refers to the inbox, which follows it. */
function inboxPage(nodeId: int): int {
  return HEAP_INBOXES_BASE + nodeId * PAGE_BYTES;
}

export function hasInbox(nodeId: int): boolean {
  return load64(inboxPage(nodeId)) !== 0;
}

export function inboxOf(nodeId: int): Inbox {
  return loadValue(inboxPage(nodeId)) as Inbox;
}

export function createInbox(nodeId: int): void {
  const top: int = load64(ALLOCATION_TOP);
  const limit: int = load64(ALLOCATION_LIMIT);
  const page: int = inboxPage(nodeId);
  store64(ALLOCATION_TOP, page + 8);
  store64(ALLOCATION_LIMIT, page + PAGE_BYTES);
  storeValue(page, new Inbox());
  store64(ALLOCATION_TOP, top);
  store64(ALLOCATION_LIMIT, limit);
}
