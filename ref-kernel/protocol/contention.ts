// How hard a task's transaction has had to fight, which decides when it runs under the token and for
// how long. The lease doubles without limit, so every transaction that ends gets one long enough;
// and each expiry first gives the others as long, so one that never ends does not stop them.
import type { int } from "../int.js";
import { FIRST_LEASE_US, GUARD_AFTER_COLLISIONS } from "../limits.js";

export class Contention {
  /** Restarts, and pages that changed while the transaction was fetching them. */
  collisions: int = 0;
  leaseUs: int = FIRST_LEASE_US;
  private pausedUntilUs: int = 0;

  /** For the task's next transaction. A commit does this by itself. */
  reset(): void {
    this.collisions = 0;
    this.leaseUs = FIRST_LEASE_US;
    this.pausedUntilUs = 0;
  }

  get starving(): boolean {
    return this.collisions >= GUARD_AFTER_COLLISIONS;
  }

  isPaused(nowUs: int): boolean {
    return nowUs < this.pausedUntilUs;
  }

  expireLease(nowUs: int): void {
    this.pausedUntilUs = nowUs + this.leaseUs;
    this.leaseUs *= 2;
  }
}
