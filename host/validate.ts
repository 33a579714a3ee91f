// Holds a trace to the spec.
import { MalformedTrace, validateTrace } from "../model/trace/validate.js";
import type { Verdict } from "../model/trace/validate.js";
import { FailureError } from "./errors.js";
import { readText } from "./files.js";
import { countOf } from "./progress.js";
import type { Progress } from "./progress.js";

export function summarize({ events, nodes, commits, restarts }: Verdict): string {
  const contents = `${countOf(commits, "commit")} and ${countOf(restarts, "restart")} on ${countOf(nodes, "node")}`;
  return `the spec allows all ${countOf(events, "event")}: ${contents}`;
}

/** Returns only if the trace is whole and allowed. `name` is what a message calls it. */
export function validate(name: string, trace: string, progress: Progress): Verdict {
  try {
    const verdict = validateTrace(trace, (done, total) => {
      progress.status(`validating: ${Math.floor((100 * done) / total)}% of ${countOf(total, "event")}`);
    });
    if (verdict.rejection !== undefined) throw new FailureError(`${name}: ${verdict.rejection.message}`);
    return verdict;
  } catch (error) {
    throw error instanceof MalformedTrace ? new FailureError(`${name}: ${error.message}`, { cause: error }) : error;
  }
}

export function validateFile(traceFile: string, progress: Progress): Verdict {
  return validate(traceFile, readText(traceFile), progress);
}
