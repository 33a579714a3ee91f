// The cluster's console when the PageServer runs on this machine.
import type { int } from "../int.js";
import { STREAM_EXIT } from "../page-server/console.js";
import type { Console } from "../page-server/console.js";
import { powerOff } from "./power.js";
import type { SerialPort } from "./serial.js";

export class SerialConsole implements Console {
  constructor(private readonly port: SerialPort) {}

  write(stream: int, byte: int): void {
    if (stream === STREAM_EXIT) {
      this.port.drain();
      powerOff(byte);
    }
    this.port.writeByte(byte);
  }
}
