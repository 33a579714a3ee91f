// Feeds the protocol with frames and time, and halts when there is neither.
import type { int } from "../int.js";
import { waitForInterrupt } from "../intrinsics.js";
import { NEVER } from "../limits.js";
import { NO_FRAME } from "../machine.js";
import type { Platform } from "../tasks/platform.js";
import type { Board } from "./board.js";
import type { Link, Receiver } from "./link.js";
import { Access } from "./paging.js";
import type { PcMachine } from "./pc-machine.js";

/** A node or a PageServer. */
export interface Role extends Receiver {
  tick(): void;
  deadlineUs(): int;
}

export class Attachment {
  constructor(readonly role: Role, readonly link: Link) {}
}

export class EventLoop implements Platform {
  /** An interrupt now only ends the halt: the code that halted does the serving. */
  halted: boolean = false;

  constructor(private readonly board: Board, private readonly machine: PcMachine,
    private readonly attachments: Attachment[]) {}

  nowUs(): int {
    return this.board.clock.nowUs();
  }

  freeFrameCount(): int {
    return this.machine.freeFrameCount();
  }

  serve(): boolean {
    let served: boolean = false;
    for (let i: int = 0; i < this.attachments.length; i++) {
      const role: Role = this.attachments[i].role;
      const link: Link = this.attachments[i].link;
      link.flush();
      if (link.poll(role)) served = true;
      if (role.deadlineUs() <= this.nowUs()) {
        role.tick();
        served = true;
      }
    }
    return served;
  }

  sleepUntil(deadlineUs: int): void {
    if (this.serve()) return;
    this.interruptBy(deadlineUs);
    this.halted = true;
    waitForInterrupt();
    this.halted = false;
    this.serve();
  }

  interruptBy(deadlineUs: int): void {
    let earliestUs: int = deadlineUs;
    for (let i: int = 0; i < this.attachments.length; i++) {
      this.attachments[i].link.flush();
      earliestUs = Math.min(earliestUs, this.attachments[i].role.deadlineUs());
    }
    if (earliestUs !== NEVER) this.board.clock.wakeBy(earliestUs);
  }

  mapLocalPage(address: int): void {
    this.board.pages.map(address, this.board.frames.allocateZeroed(), Access.Write);
  }

  releaseLocalPage(address: int): boolean {
    const frame: int = this.board.pages.unmap(address);
    if (frame !== NO_FRAME) this.board.frames.release(frame);
    return frame !== NO_FRAME;
  }
}
