// A node's CPU, as a transaction's code uses it: loads and stores go through the MMU, and only a fault
// enters the kernel. It logs what the code saw, and never asks the kernel what that should have been.
import { NO_FRAME } from "../../ref-kernel/machine.js";
import type { Contention } from "../../ref-kernel/protocol/contention.js";
import { Progress, type ClusterNode } from "../../ref-kernel/protocol/node.js";
import type { Access, Attempt } from "../history/history.js";
import { load, pageOf, store, wordsOf, type Layout } from "./cells.js";
import type { Port } from "./port.js";

export const STANDARD_OUTPUT = 1;

/** What a cluster's processors share. */
export class Log {
  readonly attempts: Attempt[] = [];
  private counter = 0;

  /** Above all earlier ones: an instant, or a value that has never been written. */
  fresh(): number {
    return ++this.counter;
  }
}

/** Each operation either finishes, or returns Wait and is to be repeated, or ends the attempt. */
export class Processor {
  /** What the last read returned, or the last write stored. */
  value = 0;
  private readonly node: ClusterNode;
  private began = 0;
  private upToDate = false;
  private accesses: Access[] = [];
  private output: string[] = [];
  /** What is left of a line whose printing had to wait. */
  private unprinted: number[] = [];

  constructor(
    readonly port: Port<ClusterNode>,
    private readonly contention: Contention,
    private readonly layout: Layout,
    private readonly log: Log,
  ) {
    this.node = port.software;
  }

  begin(upToDate = false): Progress {
    this.began = this.log.fresh();
    this.upToDate = upToDate;
    this.accesses = [];
    this.output = [];
    this.unprinted = [];
    return this.leaveKernel(this.node.begin(this.contention));
  }

  read(cell: number): Progress {
    return this.touch(cell, false, (words) => {
      this.value = load(words);
      this.accesses.push({ kind: "read", cell, value: this.value });
    });
  }

  /** Stores a new value. */
  write(cell: number): Progress {
    return this.touch(cell, true, (words) => {
      this.value = this.log.fresh();
      this.accesses.push({ kind: "write", cell, replaced: load(words), value: this.value });
      store(words, this.value);
    });
  }

  /** Prints a new line of at least that length. */
  print(length: number): Progress {
    if (this.unprinted.length === 0) {
      const line = `${this.log.fresh()}`.padEnd(length, ".");
      this.output.push(line);
      this.unprinted = [...Buffer.from(`${line}\n`)].reverse();
    }
    let progress = Progress.Done;
    while (progress === Progress.Done && this.unprinted.length > 0) {
      progress = this.node.emit(STANDARD_OUTPUT, this.unprinted[this.unprinted.length - 1]);
      if (progress === Progress.Done) this.unprinted.pop();
    }
    return this.leaveKernel(progress);
  }

  /** Stands for code that touches nothing: all that can happen to it is a restart. */
  compute(): Progress {
    return this.leaveKernel(this.node.doomed ? Progress.Restart : Progress.Done);
  }

  commit(): Progress {
    const progress = this.leaveKernel(this.node.commit());
    if (progress === Progress.Done) this.finish(true);
    return progress;
  }

  /** Undoes the transaction for good. */
  abort(): Progress {
    this.node.abort();
    this.finish(false);
    return this.leaveKernel(Progress.Done);
  }

  private touch(cell: number, write: boolean, use: (words: Int32Array) => void): Progress {
    const { machine } = this.port;
    const page = pageOf(this.layout, cell);
    if (machine.translate(page, write) === NO_FRAME) {
      const progress = this.leaveKernel(this.node.access(page, write));
      if (progress !== Progress.Done) return progress;
    }
    const frame = machine.translate(page, write);
    if (frame === NO_FRAME) throw new Error(`node ${this.port.id} left page ${page} unmapped after its fault`);
    use(wordsOf(this.layout, cell, machine.words, frame));
    return Progress.Done;
  }

  private leaveKernel(progress: Progress): Progress {
    if (progress === Progress.Restart) this.record(false);
    if (progress === Progress.Full) this.abort();
    this.port.setTimer();
    return progress;
  }

  private finish(committed: boolean): void {
    this.record(committed);
    this.contention.reset();
  }

  private record(committed: boolean): void {
    const { began, accesses, output, upToDate } = this;
    const task = `node ${this.port.id}`;
    this.log.attempts.push({ task, committed, began, ended: this.log.fresh(), accesses, output, upToDate });
  }
}
