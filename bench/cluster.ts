// The benchmark's programs, on booted nodes.
import { strictEqual } from "node:assert";
import { join } from "node:path";
import { compileImage } from "../host/build.js";
import { launch } from "../host/cluster.js";
import type { NodeStats } from "../host/cluster.js";
import { PACKAGE_ROOT } from "../host/paths.js";
import { SILENT } from "../host/progress.js";
import { DEFAULT_SETTINGS } from "../host/settings.js";

export function imageOf(program: string): Promise<Uint8Array> {
  return compileImage(join(PACKAGE_ROOT, "bench", "programs", `${program}.ts`), SILENT);
}

/** Returns the kernels' own counters, if the program printed `answer`. */
export async function statsOf(image: Uint8Array, nodes: number, answer: string): Promise<NodeStats[]> {
  const printed: Uint8Array[] = [];
  const output = (_stream: number, bytes: Uint8Array): void => void printed.push(bytes);
  const { error, stats } = await launch(image, { ...DEFAULT_SETTINGS, nodes, tracing: false, output });
  if (error !== undefined) throw error;
  strictEqual(Buffer.concat(printed).toString(), `${answer}\n`);
  return stats;
}
