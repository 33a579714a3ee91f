// The process of the check stage. Its argument is the engine.
import { check } from "../check.js";
import type { CheckOptions, CheckReport } from "../check.js";
import { FailureError, PlurixError } from "../errors.js";
import { tellParent } from "./stage-process.js";

function requirePass({ ok, models, neverTaken }: CheckReport): void {
  const failed = models.find((model) => !model.ok);
  if (failed !== undefined) {
    const problem = failed.violated === undefined ? "fails" : `violates ${failed.violated}`;
    throw new FailureError(`the model ${failed.model} ${problem}\n${failed.explanation ?? ""}`);
  }
  if (!ok) throw new FailureError(`no quick model takes ${neverTaken.join(", ")}`);
  if (models.length === 0) throw new FailureError("there is no quick model to check");
}

try {
  const status = (line: string): void => tellParent({ status: line.replace(/^checking /, "") });
  const report = await check({ engine: process.argv[2] as CheckOptions["engine"], progress: { note: status, status } });
  requirePass(report);
  const result = report.models.map(({ model, engine, distinctStates, bounds }) => {
    return { model, engine, distinctStates, bounds };
  });
  tellParent({ result });
} catch (error) {
  if (!(error instanceof PlurixError)) throw error;
  tellParent({ failure: error.message, exitStatus: error.status });
}
