// How a long job tells its caller what it is doing.

export interface Progress {
  /** A line worth keeping, such as the result of a stage. */
  note(line: string): void;
  /** What is going on now. May be called often: each call replaces the last. */
  status(line: string): void;
}

export const SILENT: Progress = { note() {}, status() {} };

/** "1 node", "12,000 events". */
export function countOf(count: number, noun: string): string {
  return `${count.toLocaleString("en-US")} ${noun}${count === 1 ? "" : "s"}`;
}
