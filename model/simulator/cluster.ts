// A whole cluster in one thread: the kernel's own ClusterNode and PageServer on simulated machines.
// The same options, and the same calls, give the same run. network.ts states the fault model.
import { MAX_LOGGED_WRITE_SETS } from "../../ref-kernel/limits.js";
import { PAGE_SERVER_STATION } from "../../ref-kernel/net/addresses.js";
import { framesForBody } from "../../ref-kernel/net/bodies.js";
import type { PageServer } from "../../ref-kernel/page-server/page-server.js";
import type { ClusterConfig } from "../../ref-kernel/protocol/config.js";
import type { History } from "../history/history.js";
import type { Layout } from "./cells.js";
import { Clock } from "./clock.js";
import { REFERENCE_KERNEL, type Kernel } from "./kernel.js";
import type { SimulatedMachine } from "./machine.js";
import { NO_FAULTS, Network, type Faults } from "./network.js";
import { Port } from "./port.js";
import { Log, Processor, STANDARD_OUTPUT } from "./processor.js";
import { Random } from "./random.js";

const CLUSTER_ID = 1;
const NEWLINE = 0x0a;
/** A page may at once be a copy, a shadow and part of a message or two. */
const FRAMES_PER_PAGE = 4;
/** For queued and half-assembled messages. */
const SPARE_FRAMES = 256;
const LOG_FRAMES = framesForBody(1) * MAX_LOGGED_WRITE_SETS;
/** In simulated time, far more than any recovery needs. */
const STALL_US = 20_000_000;

export interface ClusterOptions {
  readonly nodeCount: number;
  readonly layout: Layout;
  readonly seed: number;
  readonly faults?: Faults;
  readonly tracing?: boolean;
  readonly kernel?: Kernel;
  /** A node's memory. By default there is plenty. */
  readonly nodeFrameCount?: number;
}

/** Something that should have happened did not, long after the last fault. */
export class Stall extends Error {
  override readonly name = "Stall";
}

export class Cluster {
  readonly clock = new Clock();
  readonly random: Random;
  readonly network: Network;
  readonly config: ClusterConfig;
  readonly layout: Layout;
  readonly server: Port<PageServer>;
  /** Node n's is at index n - 1. */
  readonly processors: readonly Processor[];
  private readonly log = new Log();
  private readonly console: string[] = [];
  private openLine = "";

  constructor(options: ClusterOptions) {
    const { nodeCount, layout, kernel = REFERENCE_KERNEL } = options;
    this.layout = layout;
    this.random = new Random(options.seed);
    this.network = new Network(this.clock, this.random, options.faults ?? NO_FAULTS);
    this.config = new kernel.ClusterConfig(CLUSTER_ID, nodeCount, layout.pageCount, options.tracing ?? false);

    const { clock, network, config } = this;
    const plenty = FRAMES_PER_PAGE * layout.pageCount + SPARE_FRAMES;
    const console = { write: (stream: number, byte: number): void => this.print(stream, byte) };
    const bootServer = (machine: SimulatedMachine): PageServer => new kernel.PageServer(machine, config, console);
    this.server = new Port(clock, network, PAGE_SERVER_STATION, plenty + LOG_FRAMES, bootServer);
    this.processors = Array.from({ length: nodeCount }, (_, index) => {
      const id = index + 1;
      const frameCount = options.nodeFrameCount ?? plenty;
      const port = new Port(clock, network, id, frameCount, (machine) => new kernel.ClusterNode(machine, config, id));
      return new Processor(port, new kernel.Contention(), layout, this.log);
    });
  }

  /** Runs until `goal` holds. Throws a Stall, which names it, if it does not although the faults have ended. */
  expect(what: string, goal: () => boolean): void {
    const { healUs } = this.network.faults;
    const untilHealedUs = healUs === Infinity ? 0 : Math.max(0, healUs - this.clock.nowUs);
    if (!this.clock.runUntil(goal, untilHealedUs + STALL_US)) {
      throw new Stall(`after ${this.clock.nowUs} µs, still waiting until ${what}`);
    }
  }

  start(): void {
    this.expect("all nodes have joined", () => this.processors.every(({ port }) => port.software.started));
  }

  /** With no transaction running, waits until every node has heard of every commit. */
  settle(): void {
    const applied = (): number[] => this.processors.map(({ port }) => port.software.applied);
    const latest = Math.max(...applied());
    this.expect(`all nodes have applied commit ${latest}`, () => applied().every((number) => number === latest));
  }

  history(): History {
    return { attempts: this.log.attempts, console: this.openLine ? [...this.console, this.openLine] : this.console };
  }

  /** Each station's binary trace, by station id. */
  traces(): Uint8Array[] {
    return [this.server, ...this.processors.map(({ port }) => port)].map(({ machine }) => machine.traceBytes());
  }

  private print(stream: number, byte: number): void {
    if (stream !== STANDARD_OUTPUT) throw new Error(`the console got a byte for stream ${stream}, which nobody used`);
    if (byte !== NEWLINE) {
      this.openLine += String.fromCharCode(byte);
      return;
    }
    this.console.push(this.openLine);
    this.openLine = "";
  }
}
