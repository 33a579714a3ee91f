// One booted node: its QEMU process, and the conversation with its kernel on COM1.
//
// The kernel says `up bootUs=N` once it has joined, and `panic: WHAT` with a backtrace before it dies. Sent a `q`, it
// flushes its trace to COM2, says `stats NAME=N ...` and powers off.
import type { ChildProcessWithoutNullStreams } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { machineArguments, QEMU } from "./qemu.js";
import { describeExit } from "./supervisor.js";
import type { Supervisor } from "./supervisor.js";

const QUIT = "q";
/** A kernel that has not yet set up its serial port misses the request. */
const QUIT_REPEAT_MS = 100;
const NETWORK_DESCRIPTOR = 3;
/** Bounds what a guest that babbles can make us keep. */
const MAX_REMARKS = 64;

const COUNTERS = ["bootUs", "commits", "aborts", "writeFaults", "pagesFetched", "commitUs", "fetchUs"] as const;
/** Counted by the kernel. `commitUs` and `fetchUs` are its total waits for commits and for pages. */
export type NodeStats = Readonly<Record<"id" | (typeof COUNTERS)[number], number>>;

export interface GuestOptions {
  readonly id: number;
  readonly imageFile: string;
  readonly commandLine: string;
  readonly mac: string;
  /** The open descriptor of this guest's end of its cable. */
  readonly socket: number;
}

function parseStats(id: number, line: string): NodeStats | undefined {
  const fields = new Map([...line.matchAll(/ (\w+)=(\d+)/g)].map(([, name, value]) => [name, Number(value)]));
  if (!line.startsWith("stats ") || !COUNTERS.every((name) => fields.has(name))) return undefined;
  return { id, ...Object.fromEntries(COUNTERS.map((name) => [name, fields.get(name)])) } as NodeStats;
}

export class Guest {
  readonly id: number;
  /** Settles when QEMU has exited and all that it said has been read. */
  readonly exited: Promise<void>;
  isUp = false;
  /** Set by a clean stop. */
  stats: NodeStats | undefined;
  private readonly qemu: ChildProcessWithoutNullStreams;
  private readonly traceFile: string;
  private readonly kernelRemarks: string[] = [];
  private readonly qemuRemarks: string[] = [];

  constructor(supervisor: Supervisor, options: GuestOptions) {
    this.id = options.id;
    const traceName = `trace-${options.id}`;
    this.traceFile = join(supervisor.scratchDirectory, traceName);
    writeFileSync(this.traceFile, "");
    const args = [
      ...machineArguments(options.imageFile),
      ...["-append", options.commandLine, "-serial", `file:${traceName}`],
      ...["-netdev", `dgram,id=lan,local.type=fd,local.str=${NETWORK_DESCRIPTOR}`],
      ...["-device", `virtio-net-pci,netdev=lan,disable-modern=on,romfile=,mac=${options.mac}`],
    ];
    this.qemu = supervisor.spawn(QEMU, args, { cwd: supervisor.scratchDirectory, descriptors: [options.socket] });
    createInterface({ input: this.qemu.stdout }).on("line", (line) => this.hear(line));
    createInterface({ input: this.qemu.stderr }).on("line", (line) => remember(this.qemuRemarks, line));
    this.exited = new Promise((resolve) => this.qemu.on("close", () => resolve()));
  }

  /** Asks the kernel to stop, until it has. */
  async quit(): Promise<void> {
    this.qemu.stdin.write(QUIT);
    const timer = setInterval(() => this.qemu.stdin.write(QUIT), QUIT_REPEAT_MS);
    await this.exited;
    clearInterval(timer);
  }

  readTrace(): Uint8Array {
    return readFileSync(this.traceFile);
  }

  /** Why this node is gone, once it has exited without being asked to. */
  obituary(): string {
    const panicLine = this.kernelRemarks.findIndex((line) => line.startsWith("panic: "));
    if (panicLine >= 0) return `node ${this.id} stopped with a ${this.kernelRemarks.slice(panicLine).join("\n")}`;
    // With -no-reboot, a processor reset makes QEMU exit as if all were well.
    const cause = this.qemu.exitCode === 0 && this.qemuRemarks.length === 0
      ? "its processor reset itself"
      : `QEMU ${describeExit(this.qemu)}`;
    return [`node ${this.id} was lost: ${cause}`, ...this.kernelRemarks, ...this.qemuRemarks].join("\n  ");
  }

  private hear(line: string): void {
    const stats = parseStats(this.id, line);
    if (stats !== undefined) this.stats = stats;
    else if (line.startsWith("up ")) this.isUp = true;
    else remember(this.kernelRemarks, line);
  }
}

function remember(remarks: string[], line: string): void {
  if (line !== "" && remarks.length < MAX_REMARKS) remarks.push(line);
}
