// Which task runs next. Every context but the running one is in exactly one of these queues.
import type { int } from "../int.js";
import { MAX_TASKS, NEVER } from "../limits.js";
import type { ClusterNode } from "../protocol/node.js";
import { Context, ContextQueue } from "./context.js";

export class RunQueues {
  readonly free: ContextQueue = new ContextQueue();
  /** Tasks that start if the running transaction commits. */
  readonly unborn: ContextQueue = new ContextQueue();
  readonly ready: ContextQueue = new ContextQueue();
  /** Until a page that they read changes. */
  readonly waiting: ContextQueue = new ContextQueue();
  /** Until `restsUntilUs`. */
  readonly resting: ContextQueue = new ContextQueue();
  /** The last commit that the waiting tasks were checked against. */
  private checked: int = 0;

  constructor(private readonly node: ClusterNode) {
    for (let slot: int = 0; slot < MAX_TASKS; slot++) this.free.append(new Context(slot));
  }

  wait(context: Context): void {
    if (context.seesChange(this.node)) this.ready.append(context);
    else this.waiting.append(context);
  }

  /** Readies every task that can go on. Returns when the first of those still resting can. */
  wake(nowUs: int): int {
    if (this.checked !== this.node.applied) {
      this.checked = this.node.applied;
      for (let left: int = this.waiting.length; left > 0; left--) this.wait(this.waiting.take());
    }
    let nextUs: int = NEVER;
    for (let left: int = this.resting.length; left > 0; left--) {
      const context: Context = this.resting.take();
      if (context.restsUntilUs <= nowUs) {
        this.ready.append(context);
      } else {
        this.resting.append(context);
        nextUs = Math.min(nextUs, context.restsUntilUs);
      }
    }
    return nextUs;
  }
}
