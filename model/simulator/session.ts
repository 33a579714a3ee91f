// One transaction, stepped by hand, for tests that script an interleaving. Each call runs the whole
// cluster until its operation has finished.
import { Progress } from "../../ref-kernel/protocol/node.js";
import type { Cluster } from "./cluster.js";
import type { Processor } from "./processor.js";

export class Session {
  /** Once it is, further steps do nothing. */
  restarted = false;
  private readonly processor: Processor;

  /** Begins a transaction on that node. */
  constructor(
    private readonly cluster: Cluster,
    node: number,
  ) {
    this.processor = cluster.processors[node - 1];
    this.finish("begin", () => this.processor.begin());
  }

  /** The cell's value, unless the transaction has been restarted. */
  read(cell: number): number | undefined {
    return this.finish(`read cell ${cell}`, () => this.processor.read(cell)) ? this.processor.value : undefined;
  }

  /** Stores a new value and returns it, unless the transaction has been restarted. */
  write(cell: number): number | undefined {
    return this.finish(`write cell ${cell}`, () => this.processor.write(cell)) ? this.processor.value : undefined;
  }

  print(): void {
    this.finish("print", () => this.processor.print(0));
  }

  /** Whether it committed. */
  commit(): boolean {
    return this.finish("commit", () => this.processor.commit());
  }

  abort(): void {
    this.finish("abort", () => this.processor.abort());
  }

  private finish(what: string, operation: () => Progress): boolean {
    if (this.restarted) return false;
    const { port } = this.processor;
    let progress = operation();
    port.onInterrupt = () => {
      if (progress === Progress.Wait) progress = operation();
    };
    this.cluster.expect(`node ${port.id} can ${what}`, () => progress !== Progress.Wait);
    if (progress === Progress.Full) throw new Error(`node ${port.id} has no room to ${what}`);
    this.restarted = progress === Progress.Restart;
    return !this.restarted;
  }
}
