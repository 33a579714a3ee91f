// Runs tasks, one transaction at a time. Task code runs on its own stack with interrupts on, and may
// be abandoned at any instruction, for it changes only the heap, that stack and the allocation
// pointer, all of which `undo` restores. The scheduler runs on the boot stack with interrupts off,
// and never touches the heap.
import {
  ALLOCATION_LIMIT, ALLOCATION_TOP, SCHEDULER_STACK_POINTER, STACK_LIMIT, TASK_STACK_POINTER,
} from "../address-map.js";
import type { int } from "../int.js";
import { callAddress, load64, store64, symbolAddress } from "../intrinsics.js";
import { IMPLICIT_OUTPUT_BYTES, MAX_MERGE_US, NEVER, REPORT_BYTES, TIME_SLICE_US } from "../limits.js";
import { Progress } from "../protocol/node.js";
import type { ClusterNode } from "../protocol/node.js";
import type { Context } from "./context.js";
import type { Platform } from "./platform.js";
import type { TaskRecord } from "./records.js";
import { RunQueues } from "./run-queues.js";
import { isStackAddress } from "./stack.js";
import { TextBuffer } from "./text-buffer.js";

/** Why a task has switched to the scheduler. */
export enum Request {
  /** Add `text` to the transaction's output, and go on. */
  Emit,
  Commit,
  /** Commit, then sleep until something that the transaction read changes. */
  CommitAndWait,
  CommitAndEnd,
  /** The transaction collided. */
  Restart,
  /** Run again, committing the implicit transaction before the explicit one. */
  Split,
  /** An explicit transaction has used up its lease while others wait. */
  Preempt,
  /** The transaction does not fit in memory. */
  Full,
  /** Undo the transaction, and end the program with `text` as its report. */
  Fail,
}

/** A commit takes up to this many more frames for each page that was written. */
const COMMIT_FRAMES_PER_PAGE: int = 4;
/** A slice is this many times longer than its commit, and than faulting its pages in again. */
const WORK_PER_OVERHEAD: int = 4;
const FAULT_US: int = 10;

export class Scheduler {
  readonly queues: RunQueues;
  /** What the running task wants to emit or report, and the stream for it. */
  readonly text: TextBuffer = new TextBuffer(REPORT_BYTES);
  stream: int = 0;
  /** The report of the last task that failed. */
  readonly report: TextBuffer = new TextBuffer(REPORT_BYTES);
  current: Context;
  /** The running task is inside `transaction`. */
  explicit: boolean = false;
  /** That transaction carries effects of the implicit one before it. */
  merged: boolean = false;
  /** Time spent waiting, for the statistics. */
  commitUs: int = 0;
  fetchUs: int = 0;

  private request: Request = Request.Commit;
  private beganUs: int = 0;
  private sliceEndUs: int = 0;
  /** A task goes on from one transaction to its next until then. */
  private turnEndUs: int = 0;
  private allocationTop: int = 0;
  private allocationLimit: int = 0;

  constructor(readonly node: ClusterNode, readonly nodeId: int, readonly nodeCount: int,
    private readonly platform: Platform) {
    this.queues = new RunQueues(node);
    this.current = this.queues.free.take();
  }

  /** Starts with the node's dispatcher. From here on, allocation is from the heap. */
  run(): never {
    store64(ALLOCATION_TOP, 0);
    store64(ALLOCATION_LIMIT, 0);
    this.current.stack.startAt(symbolAddress("tasks/entries.runDispatcher"));
    this.queues.ready.append(this.current);
    for (;;) {
      const nowUs: int = this.platform.nowUs();
      const nextWakeUs: int = this.queues.wake(nowUs);
      if (this.queues.ready.length === 0) {
        this.platform.sleepUntil(nextWakeUs);
        continue;
      }
      const context: Context = this.queues.ready.take();
      if (context !== this.current || nowUs >= this.turnEndUs) this.turnEndUs = nowUs + TIME_SLICE_US;
      this.current = context;
      this.begin();
      this.conclude(this.runTransaction());
    }
  }

  // Called on the task's behalf, with interrupts off.

  /** Returns only if the task is to go on from here. */
  switchFromTask(request: Request): void {
    this.request = request;
    callAddress(symbolAddress("boot.switchStacks"), TASK_STACK_POINTER, load64(SCHEDULER_STACK_POINTER));
  }

  /** Returns once the page is mapped. */
  pageFault(page: int, write: boolean): void {
    let progress: Progress = this.node.access(page, write);
    if (progress === Progress.Wait) {
      const startUs: int = this.platform.nowUs();
      for (; progress === Progress.Wait; progress = this.node.access(page, write)) this.platform.sleepUntil(NEVER);
      this.fetchUs += this.platform.nowUs() - startUs;
      this.platform.interruptBy(this.sliceEndUs);
    }
    if (progress !== Progress.Done) this.switchFromTask(requestAfter(progress));
    if (write && this.node.writeCount * COMMIT_FRAMES_PER_PAGE > this.platform.freeFrameCount()) askForSafepoint();
  }

  /** False if no node-local memory belongs at `address`. */
  localFault(address: int): boolean {
    if (!isStackAddress(address)) return false;
    this.platform.mapLocalPage(address);
    return true;
  }

  /** A device or the timer has interrupted task code. */
  interrupted(): void {
    this.platform.serve();
    if (this.node.doomed) this.switchFromTask(Request.Restart);
    const nowUs: int = this.platform.nowUs();
    if (nowUs >= this.sliceEndUs) {
      this.queues.wake(nowUs);
      if (!this.explicit) askForSafepoint();
      else if (this.merged) this.switchFromTask(Request.Split);
      else if (this.queues.ready.length > 0) this.switchFromTask(Request.Preempt);
      this.sliceEndUs = nowUs + TIME_SLICE_US;
    }
    this.platform.interruptBy(this.sliceEndUs);
  }

  /**
   * A short implicit transaction commits with the explicit one after it, which halves the commits
   * of a loop around `transaction`. If that one then runs long or fails, both run again, apart.
   */
  enterExplicit(): void {
    if (this.current.split || this.platform.nowUs() - this.beganUs > MAX_MERGE_US) this.switchFromTask(Request.Commit);
    this.explicit = true;
    this.merged = this.node.writeCount > 0 || this.node.outputBytes > 0;
    this.sliceEndUs = this.platform.nowUs() + this.current.leaseUs;
    this.platform.interruptBy(this.sliceEndUs);
  }

  startAtCommit(record: TaskRecord): void {
    const context: Context = this.queues.free.take();
    context.record = record;
    this.queues.unborn.append(context);
  }

  // On the scheduler's own stack.

  private begin(): void {
    while (this.node.begin(this.current.contention) === Progress.Wait) this.platform.sleepUntil(NEVER);
    this.allocationTop = load64(ALLOCATION_TOP);
    this.allocationLimit = load64(ALLOCATION_LIMIT);
    this.explicit = false;
    this.merged = false;
    this.beganUs = this.platform.nowUs();
    this.sliceEndUs = this.beganUs + this.current.sliceUs;
    store64(STACK_LIMIT, this.current.stack.limit);
    store64(TASK_STACK_POINTER, this.current.stack.pointer);
  }

  /** Returns the request that ends the transaction. */
  private runTransaction(): Request {
    for (;;) {
      this.platform.interruptBy(this.sliceEndUs);
      callAddress(symbolAddress("boot.switchStacks"), SCHEDULER_STACK_POINTER, load64(TASK_STACK_POINTER));
      if (this.request !== Request.Emit) return this.request;
      const progress: Progress = this.emit();
      if (progress !== Progress.Done) return requestAfter(progress);
    }
  }

  private emit(): Progress {
    let sent: int = 0;
    while (sent < this.text.length) {
      const progress: Progress = this.node.emit(this.stream, this.text.bytes[sent]);
      if (progress === Progress.Done) sent++;
      else if (progress === Progress.Wait) this.platform.sleepUntil(NEVER);
      else return progress;
    }
    if (this.node.outputBytes > IMPLICIT_OUTPUT_BYTES) askForSafepoint();
    return Progress.Done;
  }

  private conclude(request: Request): void {
    const context: Context = this.current;
    const commits: boolean = request === Request.Commit || request === Request.CommitAndWait
      || request === Request.CommitAndEnd;
    if (request === Request.CommitAndWait) context.watch(this.node);
    const progress: Progress = commits ? this.commit() : Progress.Restart;
    if (progress !== Progress.Done) {
      this.undo(commits ? requestAfter(progress) : request);
    } else if (request === Request.CommitAndEnd) {
      context.ended();
      context.stack.release(this.platform);
      this.queues.free.prepend(context);
    } else {
      context.stack.save(load64(TASK_STACK_POINTER));
      if (request === Request.CommitAndWait) this.queues.wait(context);
      else this.requeue();
    }
  }

  private commit(): Progress {
    const startUs: int = this.platform.nowUs();
    const refaultUs: int = this.node.readCount * FAULT_US;
    let progress: Progress = this.node.commit();
    for (; progress === Progress.Wait; progress = this.node.commit()) this.platform.sleepUntil(NEVER);
    const tookUs: int = this.platform.nowUs() - startUs;
    this.commitUs += tookUs;
    if (progress !== Progress.Done) return progress;

    this.current.committed();
    this.current.sliceUs = Math.max(TIME_SLICE_US, WORK_PER_OVERHEAD * (tookUs + refaultUs));
    while (this.queues.unborn.length > 0) {
      const child: Context = this.queues.unborn.take();
      child.stack.startAt(symbolAddress("tasks/entries.runTask"));
      this.queues.ready.append(child);
    }
    return Progress.Done;
  }

  private undo(reason: Request): void {
    const context: Context = this.current;
    if (!this.node.doomed) this.node.abort();
    store64(ALLOCATION_TOP, this.allocationTop);
    store64(ALLOCATION_LIMIT, this.allocationLimit);
    context.stack.restore();
    while (this.queues.unborn.length > 0) this.queues.free.prepend(this.queues.unborn.take());

    if (reason === Request.Preempt) {
      context.restsUntilUs = this.platform.nowUs() + context.leaseUs;
      context.leaseUs *= 2;
      this.queues.resting.append(context);
      return;
    }
    if (reason === Request.Full && context.cramped) {
      this.text.encode("RangeError: the transaction does not fit in this node's memory", 0);
      this.fail();
    }
    if (reason === Request.Fail) this.fail();
    if (reason === Request.Full) context.cramped = true;
    if (reason !== Request.Restart) context.split = true;
    this.requeue();
  }

  /** The current task's one remaining job is to print `text` as its report. */
  private fail(): void {
    this.report.copyFrom(this.text);
    this.current.stack.startAt(symbolAddress("tasks/entries.reportFailure"));
  }

  private requeue(): void {
    const nowUs: int = this.platform.nowUs();
    if (nowUs < this.turnEndUs) {
      this.queues.ready.prepend(this.current);
    } else {
      this.queues.wake(nowUs);
      this.queues.ready.append(this.current);
    }
  }
}

function requestAfter(failure: Progress): Request {
  return failure === Progress.Full ? Request.Full : Request.Restart;
}

function askForSafepoint(): void {
  store64(STACK_LIMIT, NEVER);
}
