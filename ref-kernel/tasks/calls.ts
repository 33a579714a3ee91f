// What task code asks of its node's scheduler. These are plain calls, on the task's stack and
// inside its transaction, so any of them may end in a restart and not return.
import { STACK_LIMIT } from "../address-map.js";
import type { int } from "../int.js";
import { framePointer, panic, store64 } from "../intrinsics.js";
import { STREAM_EXIT, STREAM_STDERR } from "../page-server/console.js";
import { disableInterrupts, enableInterrupts } from "./interrupts.js";
import type { TaskRecord } from "./records.js";
import { Request } from "./scheduler.js";
import type { Scheduler } from "./scheduler.js";

export const EXIT_SUCCESS: int = 0;
export const EXIT_FAILURE: int = 1;

let installed: Scheduler | undefined;

export function installScheduler(instance: Scheduler): void {
  installed = instance;
}

export function scheduler(): Scheduler {
  if (installed === undefined) throw new Error('plurix-ts works only on a booted node: use "plurix run PROGRAM.ts"');
  return installed;
}

export function call(request: Request): void {
  disableInterrupts();
  scheduler().switchFromTask(request);
  enableInterrupts();
}

/** For a request that nothing follows. */
export function leave(request: Request): never {
  call(request);
  return panic("a task went on past its end");
}

export function enterExplicit(): void {
  disableInterrupts();
  scheduler().enterExplicit();
  enableInterrupts();
}

export function startAtCommit(record: TaskRecord): void {
  disableInterrupts();
  scheduler().startAtCommit(record);
  enableInterrupts();
}

/** Program code has reached a safepoint with its stack pointer below STACK_LIMIT. */
export function safepoint(): void {
  const limit: int = scheduler().current.stack.limit;
  if (framePointer() < limit) throw new RangeError("Maximum call stack size exceeded");
  store64(STACK_LIMIT, limit);
  if (!scheduler().explicit) call(Request.Commit);
}

export function print(stream: int, text: string): void {
  for (let index: int = 0; index < text.length;) {
    index = scheduler().text.encode(text, index);
    emit(stream);
  }
}

/** Adds the scheduler's text buffer to the transaction's output. */
export function emit(stream: int): void {
  scheduler().stream = stream;
  call(Request.Emit);
}

/** Ends the task, and with its last commit the program. */
export function exit(status: int): never {
  scheduler().text.holdByte(status);
  emit(STREAM_EXIT);
  return leave(Request.CommitAndEnd);
}

/** Ends the program. What came before the error takes effect, unless it is inside `transaction`. */
export function uncaught(report: string): never {
  if (scheduler().explicit) {
    if (scheduler().merged) leave(Request.Split);
    scheduler().text.encode(report, 0);
    leave(Request.Fail);
  }
  print(STREAM_STDERR, report);
  print(STREAM_STDERR, "\n");
  return exit(EXIT_FAILURE);
}
