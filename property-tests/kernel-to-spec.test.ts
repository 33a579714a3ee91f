// Whatever the kernel does, the spec allows. Generated runs on 1 to 8 nodes give traces that the TLA+
// text must accept, and histories that the independent checker must be able to order.
import fc from "fast-check";
import { expect, test } from "vitest";
import { checkHistory } from "../model/history/check.js";
import { ACTIONS } from "../model/trace/actions.js";
import { parseTrace } from "../model/trace/format.js";
import { validateTrace } from "../model/trace/validate.js";
import { SEED, holds } from "./support/property.js";
import { play, scenarios, traceOf } from "./support/scenario.js";

const RUNS = 80;

/** A run that touches no page may log nothing, and an empty trace is rightly refused. */
const eventful = scenarios(30).filter(({ workload }) =>
  workload.flat().some(({ steps }) => steps.some((step) => "read" in step || "write" in step)),
);

holds(
  "the spec accepts the trace of every run",
  fc.property(eventful, (scenario) => {
    const cluster = play(scenario, { tracing: true });
    const history = cluster.history();
    checkHistory(history);
    const { rejection, commits } = validateTrace(traceOf(cluster));
    if (rejection !== undefined) throw new Error(rejection.message);

    // The trace is of this run: it has just the commits that the tasks saw.
    const writers = history.attempts.filter(
      ({ committed, accesses, output }) =>
        committed && (output.length > 0 || accesses.some(({ kind }) => kind === "write")),
    );
    expect(commits).toBe(writers.length);
  }),
  { runs: RUNS },
);

test("those runs take every action that a trace can name", () => {
  const untaken = new Set(Object.keys(ACTIONS));
  for (const scenario of fc.sample(eventful, { seed: SEED, numRuns: RUNS })) {
    if (untaken.size === 0) break;
    for (const { action } of parseTrace(traceOf(play(scenario, { tracing: true }))).events) untaken.delete(action);
  }
  expect([...untaken]).toEqual([]);
});
