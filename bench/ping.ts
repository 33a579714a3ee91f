// The network's baselines: bare frames, with no guest and no protocol. Run as a process, this file is one station
// on the cable that it inherits.
import { createSocket } from "node:dgram";
import { writeSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { MAC_BYTES, macByte, MAX_PACKET_BYTES } from "../ref-kernel/net/addresses.js";

export const PING_SCRIPT: string = fileURLToPath(import.meta.url);
const CABLE_DESCRIPTOR = 3;
const CLIENT = 1;
const SERVER = 2;
const SMALL_FRAME_BYTES = 128;
/** What a 4 KiB page takes. */
const PAGE_FRAMES = 3;
const WARM_UP_TRIPS = 1000;
const TIMED_TRIPS = 3000;

function frame(from: number, to: number, length: number): Buffer {
  const addresses = [to, from].flatMap((id) => Array.from({ length: MAC_BYTES }, (_, index) => macByte(id, index)));
  return Buffer.concat([Uint8Array.from(addresses)], length);
}

export const REPLIES: Record<"small" | "page", Buffer[]> = {
  small: [frame(SERVER, CLIENT, SMALL_FRAME_BYTES)],
  page: Array.from({ length: PAGE_FRAMES }, () => frame(SERVER, CLIENT, MAX_PACKET_BYTES)),
};

function onFrame(handle: () => void): void {
  createSocket("udp4", handle).bind({ fd: CABLE_DESCRIPTOR });
}

function serve(reply: Buffer[]): void {
  onFrame(() => reply.forEach((each) => writeSync(CABLE_DESCRIPTOR, each)));
  console.log("ready");
}

/** Prints the mean round trip in microseconds. */
function ask(reply: Buffer[]): void {
  const request = frame(CLIENT, SERVER, SMALL_FRAME_BYTES);
  let received = 0;
  let startMs = 0;
  onFrame(() => {
    const trips = ++received / reply.length;
    if (trips === WARM_UP_TRIPS) startMs = performance.now();
    if (trips === WARM_UP_TRIPS + TIMED_TRIPS) console.log(((performance.now() - startMs) * 1000) / TIMED_TRIPS);
    else if (Number.isInteger(trips)) writeSync(CABLE_DESCRIPTOR, request);
  });
  writeSync(CABLE_DESCRIPTOR, request);
}

if (process.argv[1] === PING_SCRIPT) {
  const [role, size] = process.argv.slice(2);
  (role === "serve" ? serve : ask)(REPLIES[size as keyof typeof REPLIES]);
}
