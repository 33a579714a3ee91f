// The conversation with the launcher, on the first serial port.
import type { int } from "../int.js";
import type { Scheduler } from "../tasks/scheduler.js";
import { enableIrq } from "./interrupts.js";
import { powerOff } from "./power.js";
import { COM1_IRQ, NO_BYTE } from "./serial.js";
import type { SerialPort } from "./serial.js";
import type { TracePort } from "./trace-port.js";

/** The letter q. */
const QUIT: int = 0x71;

export class LauncherPort {
  private bootUs: int = 0;

  constructor(private readonly port: SerialPort, private readonly trace: TracePort,
    private readonly scheduler: Scheduler) {
    port.interruptOnInput();
    enableIrq(COM1_IRQ);
  }

  joined(bootUs: int): void {
    this.bootUs = bootUs;
    this.port.writeText("up");
    this.field(" bootUs=", bootUs);
    this.port.writeText("\n");
  }

  /** Interrupts come only between protocol steps, so the trace ends with a whole one. */
  interrupt(): void {
    for (let byte: int = this.port.read(); byte !== NO_BYTE; byte = this.port.read()) {
      if (byte === QUIT) this.quit();
    }
  }

  private quit(): never {
    this.trace.flush();
    this.port.writeText("stats");
    this.field(" bootUs=", this.bootUs);
    this.field(" commits=", this.scheduler.node.stats.commits);
    this.field(" aborts=", this.scheduler.node.stats.aborts);
    this.field(" writeFaults=", this.scheduler.node.stats.writeFaults);
    this.field(" pagesFetched=", this.scheduler.node.stats.pagesFetched);
    this.field(" commitUs=", this.scheduler.commitUs);
    this.field(" fetchUs=", this.scheduler.fetchUs);
    this.port.writeText("\n");
    this.port.drain();
    return powerOff(0);
  }

  private field(label: string, value: int): void {
    this.port.writeText(label);
    this.port.writeNumber(value, 10);
  }
}
