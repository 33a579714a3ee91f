// The words of a kernel's command line, as ref-kernel/board/boot-options.ts reads them.
import type { ClusterConfig } from "../../ref-kernel/protocol/config.js";

export function nodeOptions({ clusterId, nodeCount, tracing }: ClusterConfig, id: number, originMs: number): string[] {
  return [`node=${id}`, `nodes=${nodeCount}`, `cluster=${clusterId}`, `trace=${Number(tracing)}`, `origin=${originMs}`];
}

export function argumentOptions(args: readonly string[]): string[] {
  const escape = (unit: string): string => `%${unit.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return args.map((text) => `arg=${text.replace(/\W/g, escape)}`);
}
