// Where the cluster's output goes.
import type { int } from "../int.js";

export interface Console {
  /** Called once for each byte, in commit order. Stream 1 is standard output, 2 standard error, 3 the exit status. */
  write(stream: int, byte: int): void;
}
