// One run of an image: the switch, the PageServer and the nodes, from start to clean-up.
//
// The first cause to end the run is the one reported. Whatever it is, the nodes are then asked to stop, so that a run
// that failed still leaves its counters and its trace.
import { randomInt } from "node:crypto";
import type { Socket } from "node:dgram";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { HEAP_PAGE_COUNT } from "../../ref-kernel/limits.js";
import { MAC_BYTES, macByte } from "../../ref-kernel/net/addresses.js";
import { ClusterConfig } from "../../ref-kernel/protocol/config.js";
import { argumentOptions, nodeOptions } from "./boot-options.js";
import { createCable, descriptorOf, plugIn } from "./cable.js";
import type { Faults } from "./faults.js";
import { Guest, unixTimeUs } from "./guest.js";
import type { NodeStats } from "./guest.js";
import { HostedPageServer } from "./hosted-page-server.js";
import type { OutputStream } from "./hosted-page-server.js";
import { MACHINES } from "./machines.js";
import type { MachineKind } from "./machines.js";
import { Supervisor } from "./supervisor.js";
import { Switch } from "./switch.js";

const CLUSTER_ID_LIMIT = 2 ** 31;
const IMAGE_NAME = "image.elf";
/** How long nodes may take to stop. After a program's own end they are healthy, so only a busy host makes them slow. */
const PATIENT_STOP_MS = 60_000;
const HASTY_STOP_MS = 5000;

export interface ClusterOptions {
  readonly machine: MachineKind;
  readonly nodeCount: number;
  readonly memoryMib: number;
  /** The program's, from `process.argv[2]` on. */
  readonly args: readonly string[];
  readonly faults: Faults;
  readonly seed: number;
  readonly tracing: boolean;
  /** Counted from the start of the nodes. 0 means no limit. */
  readonly timeoutMs: number;
  readonly signal?: AbortSignal;
  output(stream: OutputStream, bytes: Uint8Array): void;
}

export type Ending =
  | { readonly kind: "exit"; readonly status: number }
  /** `absent` lists the nodes that never joined. */
  | { readonly kind: "timeout"; readonly absent: number[] }
  | { readonly kind: "lost"; readonly reason: string }
  | { readonly kind: "aborted" };

export interface ClusterRun {
  readonly config: ClusterConfig;
  readonly ending: Ending;
  /** Of the nodes that stopped when asked. */
  readonly stats: NodeStats[];
  /** By station id. That of a node that was lost may lack its end. */
  readonly traces: Uint8Array[];
}

function macOf(station: number): string {
  return Array.from({ length: MAC_BYTES }, (_, i) => macByte(station, i).toString(16).padStart(2, "0")).join(":");
}

class Cluster {
  private readonly config: ClusterConfig;
  private readonly ethernet: Switch;
  private readonly pageServer: HostedPageServer;
  private readonly originMs = Math.floor(unixTimeUs() / 1000);
  private readonly guests: Guest[] = [];
  private readonly sockets: Socket[] = [];
  private end!: (ending: Ending) => void;
  private readonly ended = new Promise<Ending>((resolve) => (this.end = resolve));

  constructor(private readonly supervisor: Supervisor, private readonly options: ClusterOptions) {
    const clusterId = randomInt(1, CLUSTER_ID_LIMIT);
    this.config = new ClusterConfig(clusterId, options.nodeCount, HEAP_PAGE_COUNT, options.tracing);
    this.ethernet = new Switch(options.faults, options.seed);
    this.pageServer = new HostedPageServer(this.ethernet, this.config, options.memoryMib, {
      output: options.output,
      exit: (status) => this.end({ kind: "exit", status }),
      crash: (error) => this.end({ kind: "lost", reason: `the PageServer stopped: ${(error as Error).message}` }),
    });
  }

  async run(image: Uint8Array): Promise<ClusterRun> {
    writeFileSync(join(this.supervisor.scratchDirectory, IMAGE_NAME), image, { mode: 0o700 });
    for (let id = 1; id <= this.config.nodeCount; id++) await this.startGuest(id);
    const ending = await this.stopGuests(await this.awaitEnding());
    return {
      config: this.config,
      ending,
      stats: this.guests.flatMap((guest) => guest.stats ?? []),
      traces: [this.pageServer.station, ...this.guests].map((station) => station.readTrace()),
    };
  }

  close(): void {
    this.pageServer.stop();
    this.ethernet.close();
    for (const socket of this.sockets) socket.close();
  }

  private async startGuest(id: number): Promise<void> {
    const { machine, memoryMib, args } = this.options;
    const { switchEnd, guestEnd } = await createCable();
    this.sockets.push(switchEnd);
    plugIn(switchEnd, this.ethernet);
    try {
      const guest = new Guest(this.supervisor, {
        id,
        imageFile: IMAGE_NAME,
        machine: MACHINES[machine],
        memoryMib,
        bootOptions: [...nodeOptions(this.config, id, this.originMs), ...argumentOptions(args)],
        mac: macOf(id),
        socket: descriptorOf(guestEnd),
      });
      this.guests.push(guest);
      void guest.exited.then(() => this.end({ kind: "lost", reason: guest.obituary() }));
    } finally {
      guestEnd.close();
    }
  }

  private async awaitEnding(): Promise<Ending> {
    const { signal, timeoutMs } = this.options;
    const abort = (): void => this.end({ kind: "aborted" });
    const timeOut = (): void => {
      this.end({ kind: "timeout", absent: this.guests.filter((guest) => !guest.isUp).map((guest) => guest.id) });
    };
    const timer = timeoutMs > 0 ? setTimeout(timeOut, timeoutMs) : undefined;
    if (signal?.aborted) abort();
    signal?.addEventListener("abort", abort);
    const ending = await this.ended;
    signal?.removeEventListener("abort", abort);
    clearTimeout(timer);
    return ending;
  }

  /** A run counts as a clean exit only if every node then stops cleanly too. */
  private async stopGuests(ending: Ending): Promise<Ending> {
    const graceMs = ending.kind === "exit" ? PATIENT_STOP_MS : HASTY_STOP_MS;
    const timer = setTimeout(() => void this.supervisor.killAll(), graceMs);
    await Promise.all(this.guests.map((guest) => guest.quit()));
    clearTimeout(timer);
    const casualty = this.guests.find((guest) => guest.stats === undefined);
    return ending.kind === "exit" && casualty !== undefined ? { kind: "lost", reason: casualty.obituary() } : ending;
  }
}

/** Returns when the run has ended and every node is gone. */
export async function runCluster(image: Uint8Array, options: ClusterOptions): Promise<ClusterRun> {
  const supervisor = new Supervisor();
  let cluster: Cluster | undefined;
  try {
    cluster = new Cluster(supervisor, options);
    return await cluster.run(image);
  } finally {
    cluster?.close();
    await supervisor.close();
  }
}
