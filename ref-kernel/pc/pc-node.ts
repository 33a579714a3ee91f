// A node on a PC: its parts put together, and the way from each interrupt to the part that it is for.
import { HEAP_BASE, HEAP_END } from "../address-map.js";
import type { int } from "../int.js";
import { divide, faultAddress, load64 } from "../intrinsics.js";
import { HEAP_PAGE_COUNT, NEVER, PAGE_BYTES } from "../limits.js";
import { PageServer } from "../page-server/page-server.js";
import { ClusterConfig } from "../protocol/config.js";
import { ClusterNode } from "../protocol/node.js";
import { installScheduler } from "../tasks/calls.js";
import { Scheduler } from "../tasks/scheduler.js";
import type { Board } from "./board.js";
import type { BootOptions } from "./boot-options.js";
import { TIMER_IRQ } from "./clock.js";
import { Attachment, EventLoop } from "./event-loop.js";
import { enableIrq, endOfInterrupt } from "./interrupts.js";
import { LauncherPort } from "./launcher-port.js";
import type { Link } from "./link.js";
import { FrameQueue, Loopback } from "./loopback.js";
import { PcMachine } from "./pc-machine.js";
import { COM1_IRQ } from "./serial.js";
import type { SerialPort } from "./serial.js";
import { SerialConsole } from "./serial-console.js";
import { VirtioNet } from "./virtio-net.js";
import {
  FAULT_WAS_FETCH, FAULT_WAS_WRITE, FIRST_IRQ_VECTOR, PAGE_FAULT_VECTOR, RFLAGS_INTERRUPTS_ON, TRAP_ERROR_CODE,
  TRAP_RFLAGS, TRAP_VECTOR,
} from "./x86.js";

export class PcNode {
  private readonly events: EventLoop;
  private readonly scheduler: Scheduler;
  /** A node that is alone has neither. */
  private readonly card: VirtioNet | undefined = undefined;
  private readonly launcher: LauncherPort | undefined = undefined;

  constructor(private readonly board: Board, options: BootOptions, serial: SerialPort) {
    const config = new ClusterConfig(options.clusterId, options.nodeCount, HEAP_PAGE_COUNT, options.tracing);
    const attachments: Attachment[] = [];
    let link: Link;
    if (options.alone) {
      const up = new FrameQueue();
      const down = new FrameQueue();
      const serverLink = new Loopback(down, up);
      const server = new PageServer(new PcMachine(board, serverLink), config, new SerialConsole(serial));
      attachments.push(new Attachment(server, serverLink));
      link = new Loopback(up, down);
    } else {
      const card = new VirtioNet(board.frames, board.bytes);
      enableIrq(card.irq);
      this.card = card;
      link = card;
    }
    const machine = new PcMachine(board, link);
    const node = new ClusterNode(machine, config, options.nodeId);
    attachments.push(new Attachment(node, link));
    this.events = new EventLoop(board, machine, attachments);
    this.scheduler = new Scheduler(node, options.nodeId, options.nodeCount, this.events);
    if (!options.alone) this.launcher = new LauncherPort(serial, board.trace, this.scheduler);
    enableIrq(TIMER_IRQ);
  }

  /** Joins the cluster, waits for the other nodes, and runs tasks. */
  run(): never {
    while (!this.scheduler.node.joined) this.events.sleepUntil(NEVER);
    if (this.launcher !== undefined) this.launcher.joined(this.events.nowUs());
    while (!this.scheduler.node.started) this.events.sleepUntil(NEVER);
    installScheduler(this.scheduler);
    return this.scheduler.run();
  }

  /** False if the trap is a fault in the kernel. */
  handle(trap: int): boolean {
    const vector: int = load64(trap + TRAP_VECTOR);
    if (vector === PAGE_FAULT_VECTOR) return this.pageFault(trap, faultAddress());
    if (vector < FIRST_IRQ_VECTOR) return false;

    const irq: int = vector - FIRST_IRQ_VECTOR;
    if (irq === TIMER_IRQ) this.board.clock.acknowledge();
    if (this.card !== undefined && irq === this.card.irq) this.card.acknowledge();
    if (this.launcher !== undefined && irq === COM1_IRQ) this.launcher.interrupt();
    endOfInterrupt(irq);
    if (!this.events.halted) this.scheduler.interrupted();
    return true;
  }

  private pageFault(trap: int, address: int): boolean {
    const code: int = load64(trap + TRAP_ERROR_CODE);
    if ((code & FAULT_WAS_FETCH) !== 0 || address < HEAP_BASE) return false;
    if (address < HEAP_END) {
      // Only task code, which runs with interrupts on, may touch the heap.
      if ((load64(trap + TRAP_RFLAGS) & RFLAGS_INTERRUPTS_ON) === 0) return false;
      this.scheduler.pageFault(divide(address - HEAP_BASE, PAGE_BYTES), (code & FAULT_WAS_WRITE) !== 0);
      return true;
    }
    return this.scheduler.localFault(address);
  }
}
