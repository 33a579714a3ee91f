// The failures that a user is told about in one message, each with the command's exit status.

export enum ExitStatus {
  Success = 0,
  /** The program, a check or a trace failed. */
  Failure = 1,
  /** Bad usage, or an input that does not compile or parse. */
  Usage = 2,
  /** A missing tool, a time-out or a lost cluster. */
  Environment = 3,
}

/** Its message says what happened, where, and what to do next. Any other error is a bug in plurix. */
export class PlurixError extends Error {
  constructor(message: string, readonly status: ExitStatus, options?: ErrorOptions) {
    super(message, options);
    this.name = new.target.name;
  }
}

export class FailureError extends PlurixError {
  constructor(message: string, options?: ErrorOptions) {
    super(message, ExitStatus.Failure, options);
  }
}

export class UsageError extends PlurixError {
  constructor(message: string, options?: ErrorOptions) {
    super(message, ExitStatus.Usage, options);
  }
}

export class EnvironmentError extends PlurixError {
  constructor(message: string, options?: ErrorOptions) {
    super(message, ExitStatus.Environment, options);
  }
}
