// The one error that the compiler reports to its users.

export interface Place {
  readonly file: string;
  /** Counted from 1. */
  readonly line: number;
  readonly column: number;
}

/** The source is missing, ill-typed or outside the supported language. */
export class CompileError extends Error {
  override readonly name = "CompileError";

  constructor(readonly place: Place, readonly reason: string) {
    super(`${place.file}:${place.line}:${place.column}: ${reason}`);
  }
}
