// Where the entry code and the interrupt stubs enter the kernel.
import type { int } from "./int.js";
import { framePointer } from "./intrinsics.js";
import { Board } from "./pc/board.js";
import { BootOptions } from "./pc/boot-options.js";
import { PanicReporter } from "./pc/panic.js";
import { PcNode } from "./pc/pc-node.js";
import { COM1, SerialPort } from "./pc/serial.js";
import { TracePort } from "./pc/trace-port.js";
import { installServices } from "./runtime/services.js";
import type { Services } from "./runtime/services.js";
import { exit, print, refill, safepoint } from "./tasks/calls.js";

class Kernel implements Services {
  private readonly serial: SerialPort = new SerialPort(COM1);
  private readonly trace: TracePort = new TracePort();
  private readonly reporter: PanicReporter = new PanicReporter(this.serial, this.trace);
  /** Each is set once it is whole. With a node, booting is over and only tasks allocate. */
  private board: Board | undefined = undefined;
  private node: PcNode | undefined = undefined;

  boot(): never {
    const options = new BootOptions();
    const board = new Board(options.memoryEnd, this.trace);
    this.board = board;
    const node = new PcNode(board, options, this.serial);
    this.node = node;
    return node.run();
  }

  trap(frame: int): void {
    if (this.node === undefined || !this.node.handle(frame)) this.reporter.exception(frame);
  }

  refill(bytes: int): void {
    if (this.node !== undefined) refill(bytes);
    else if (this.board !== undefined) this.board.growArena(bytes);
    else this.panic("the entry code's arena is too small");
  }

  safepoint(): void {
    safepoint();
  }

  print(stream: int, text: string): void {
    print(stream, text);
  }

  exit(status: int): never {
    return exit(status);
  }

  /** Every task catches all that it throws. */
  uncaught(report: string): never {
    return this.panic(report);
  }

  panic(reason: string): never {
    return this.reporter.panic(reason, framePointer());
  }
}

let kernel: Kernel;

export function start(): never {
  kernel = new Kernel();
  installServices(kernel);
  return kernel.boot();
}

/** `frame` is laid out as in pc/x86.ts. */
export function trap(frame: int): void {
  kernel.trap(frame);
}
