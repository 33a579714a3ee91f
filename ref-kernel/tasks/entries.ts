// Where a task's stack begins. Each of these is entered with interrupts off, and never returns.
import type { int } from "../int.js";
import { callAddress, panic, symbolAddress } from "../intrinsics.js";
import { STREAM_STDERR } from "../page-server/console.js";
import { call, emit, exit, EXIT_FAILURE, EXIT_SUCCESS, leave, print, scheduler, startAtCommit } from "./calls.js";
import { enableInterrupts } from "./interrupts.js";
import { createInbox, hasInbox, inboxOf, TaskRecord } from "./records.js";
import type { Inbox } from "./records.js";
import { Request } from "./scheduler.js";

const FIRST_NODE: int = 1;

/** Each node's first task. It starts the tasks in the node's inbox, and sleeps on that page. */
export function runDispatcher(): never {
  enableInterrupts();
  const nodeId: int = scheduler().nodeId;
  if (nodeId === FIRST_NODE) {
    for (let id: int = FIRST_NODE; id <= scheduler().nodeCount; id++) createInbox(id);
    inboxOf(FIRST_NODE).post(new TaskRecord(runTopLevel));
  }
  while (!hasInbox(nodeId)) call(Request.CommitAndWait);

  const inbox: Inbox = inboxOf(nodeId);
  for (;;) {
    // A task that ends frees a context and lowers the load, which wakes this one too.
    while (inbox.empty || scheduler().queues.free.length === 0) call(Request.CommitAndWait);
    while (scheduler().queues.free.length > 0) {
      const record: TaskRecord | undefined = inbox.take();
      if (record === undefined) break;
      startAtCommit(record);
    }
    call(Request.Commit);
  }
}

function runTopLevel(): void {
  callAddress(symbolAddress("program.init"), 0, 0);
}

export function runTask(): never {
  enableInterrupts();
  const record: TaskRecord | undefined = scheduler().current.record;
  if (record === undefined) return panic("a task has no record");
  const body: () => unknown = record.body;
  record.result = body();
  record.done = true;

  // Commits are serial, so exactly one task finds that it was the last.
  const inbox: Inbox = inboxOf(scheduler().nodeId);
  inbox.load--;
  return inbox.load === 0 && clusterIsIdle() ? exit(EXIT_SUCCESS) : leave(Request.CommitAndEnd);
}

function clusterIsIdle(): boolean {
  for (let id: int = FIRST_NODE; id <= scheduler().nodeCount; id++) {
    if (inboxOf(id).load > 0) return false;
  }
  return true;
}

/** Replaces a task whose transaction was undone by an error. */
export function reportFailure(): never {
  enableInterrupts();
  scheduler().text.copyFrom(scheduler().report);
  emit(STREAM_STDERR);
  print(STREAM_STDERR, "\n");
  return exit(EXIT_FAILURE);
}
