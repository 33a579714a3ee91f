// The node-local side of a task. No rollback touches it.
import type { int } from "../int.js";
import { load32, panic, store32 } from "../intrinsics.js";
import { TIME_SLICE_US } from "../limits.js";
import { Contention } from "../protocol/contention.js";
import type { ClusterNode } from "../protocol/node.js";
import type { TaskRecord } from "./records.js";
import { TaskStack } from "./stack.js";

export class Context {
  readonly stack: TaskStack;
  readonly contention: Contention = new Contention();
  /** The task's side in the heap. Only task code may look inside it. */
  record: TaskRecord | undefined = undefined;
  next: Context | undefined = undefined;

  /** How long an explicit transaction may keep others waiting. It doubles each time that was too short. */
  leaseUs: int = TIME_SLICE_US;
  /** How long an implicit transaction runs. It grows with the cost of ending one. */
  sliceUs: int = TIME_SLICE_US;
  /** While it sleeps, or after its lease has run out. */
  restsUntilUs: int = 0;
  /** The implicit transaction must commit by itself, and not with the explicit one after it. */
  split: boolean = false;
  /** The task has run out of memory once. It now commits each time that it prints, so no output is lost. */
  cramped: boolean = false;
  /** The heap has been collected for its sake since its last commit. */
  relieved: boolean = false;
  /** Its explicit transaction does not fit, and is to throw instead of running again. */
  refused: boolean = false;

  private watchedCount: int = 0;
  private watchedAt: int = 0;

  constructor(slot: int) {
    this.stack = new TaskStack(slot);
  }

  /** Forgets the troubles of the transaction that has just committed. */
  committed(): void {
    this.leaseUs = TIME_SLICE_US;
    this.split = this.cramped;
    this.relieved = false;
    this.refused = false;
  }

  ended(): void {
    this.record = undefined;
    this.sliceUs = TIME_SLICE_US;
    this.cramped = false;
    this.split = false;
  }

  /** Remembers what the running transaction has read. */
  watch(node: ClusterNode): void {
    this.watchedCount = node.readCount;
    this.watchedAt = node.applied;
    for (let i: int = 0; i < this.watchedCount; i++) store32(this.stack.watchList + 4 * i, node.readPage(i));
  }

  seesChange(node: ClusterNode): boolean {
    for (let i: int = 0; i < this.watchedCount; i++) {
      if (node.versionOf(load32(this.stack.watchList + 4 * i)) > this.watchedAt) return true;
    }
    return false;
  }
}

/** A context is in at most one queue. */
export class ContextQueue {
  length: int = 0;
  private first: Context | undefined = undefined;
  private last: Context | undefined = undefined;

  append(context: Context): void {
    context.next = undefined;
    if (this.last === undefined) this.first = context;
    else this.last.next = context;
    this.last = context;
    this.length++;
  }

  prepend(context: Context): void {
    context.next = this.first;
    this.first = context;
    if (this.last === undefined) this.last = context;
    this.length++;
  }

  take(): Context {
    const context: Context | undefined = this.first;
    if (context === undefined) return panic("took from an empty queue of tasks");
    this.first = context.next;
    if (this.first === undefined) this.last = undefined;
    this.length--;
    return context;
  }
}
