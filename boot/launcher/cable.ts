// The cable between a node and the switch: two loopback UDP sockets, connected to each other, one frame a datagram.
//
// The launcher makes both, and the node inherits its end. So no port number is ever chosen and then hoped to be free,
// the host drops datagrams from anyone else, and QEMU's end gets a receive buffer that QEMU has no option for. Letting
// QEMU bind port 0 would not do: it sets SO_REUSEADDR, and then Linux may give two guests the same port.
import { createSocket } from "node:dgram";
import type { Socket } from "node:dgram";
import { once } from "node:events";
import type { Switch } from "./switch.js";

const LOOPBACK = "127.0.0.1";
/** Bursts beyond the buffer are lost. Linux caps the request at net.core.rmem_max. */
const RECEIVE_BUFFER_BYTES = 4 * 1024 * 1024;

export interface Cable {
  readonly switchEnd: Socket;
  readonly guestEnd: Socket;
}

async function bindLoopback(): Promise<Socket> {
  const socket = createSocket({ type: "udp4", recvBufferSize: RECEIVE_BUFFER_BYTES });
  await once(socket.bind(0, LOOPBACK), "listening");
  return socket;
}

async function connect(socket: Socket, peer: Socket): Promise<void> {
  socket.connect(peer.address().port, LOOPBACK);
  await once(socket, "connect");
  // From here on an error, such as a peer that has exited, is one lost frame.
  socket.on("error", () => {});
}

/** The caller closes both ends. */
export async function createCable(): Promise<Cable> {
  const switchEnd = await bindLoopback();
  const guestEnd = await bindLoopback();
  await connect(switchEnd, guestEnd);
  await connect(guestEnd, switchEnd);
  return { switchEnd, guestEnd };
}

export function plugIn(end: Socket, ethernet: Switch): void {
  end.on("message", ethernet.connect((frame) => end.send(frame)));
}

/** Node has no public way to hand a datagram socket to a child, but keeps its handle under a symbol. */
export function descriptorOf(socket: Socket): number {
  for (const key of Object.getOwnPropertySymbols(socket)) {
    const state = Reflect.get(socket, key) as { handle?: { fd?: number } } | null | undefined;
    if (typeof state?.handle?.fd === "number") return state.handle.fd;
  }
  throw new Error(`Node ${process.version} does not reveal a datagram socket's file descriptor`);
}
