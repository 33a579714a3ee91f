// The timer of a message that is repeated until it has had its effect.
import type { int } from "../int.js";
import { FIRST_RETRY_US, LONGEST_RETRY_US, NEVER } from "../limits.js";
import type { Station } from "../machine.js";

export class Retry {
  deadlineUs: int = NEVER;
  private delayUs: int = FIRST_RETRY_US;

  constructor(private readonly station: Station) {}

  get running(): boolean {
    return this.deadlineUs !== NEVER;
  }

  /** Starts afresh, with the shortest delay. */
  start(): void {
    this.delayUs = FIRST_RETRY_US;
    this.deadlineUs = this.station.nowUs() + FIRST_RETRY_US;
  }

  stop(): void {
    this.deadlineUs = NEVER;
  }

  runWhile(needed: boolean): void {
    if (!needed) this.stop();
    else if (!this.running) this.start();
  }

  /** Whether to repeat the message now. If so, the next repeat is twice as far off. */
  fires(nowUs: int): boolean {
    if (nowUs < this.deadlineUs) return false;
    this.delayUs = Math.min(2 * this.delayUs, LONGEST_RETRY_US);
    this.deadlineUs = nowUs + this.delayUs;
    return true;
  }
}
