// Where the cluster's output goes.
import type { int } from "../int.js";

export const STREAM_STDOUT: int = 1;
export const STREAM_STDERR: int = 2;
/** One byte: the program's exit status. */
export const STREAM_EXIT: int = 3;

export interface Console {
  /** Called once for each byte, in commit order. */
  write(stream: int, byte: int): void;
}
