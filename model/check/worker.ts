// The entry of a worker thread that runs one job of the embedded engine. See threads.ts.
import { parentPort, workerData } from "node:worker_threads";
import { SpecError } from "../tla/source.js";
import { checkEmbedded, refineActions } from "./embedded.js";
import type { Job, Reply } from "./threads.js";

function reply(message: Reply): void {
  parentPort?.postMessage(message);
}

const { model, tlcResult } = workerData as Job;
try {
  const onProgress = (distinctStates: number): void => reply({ distinctStates });
  reply({ result: tlcResult === undefined ? checkEmbedded(model, onProgress) : refineActions(model, tlcResult) });
} catch (error) {
  if (!(error instanceof SpecError)) throw error;
  reply({ malformed: { where: error.where, reason: error.reason } });
}
