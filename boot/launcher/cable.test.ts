import { createSocket } from "node:dgram";
import { once } from "node:events";
import { fstatSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { createCable, descriptorOf } from "./cable.js";

test("a cable is on loopback, and carries nothing but its own ends' datagrams", async () => {
  const { switchEnd, guestEnd } = await createCable();
  const stranger = createSocket("udp4").bind(0, "127.0.0.1");
  onTestFinished(() => [switchEnd, guestEnd, stranger].forEach((socket) => socket.close()));

  for (const [from, to] of [[guestEnd, switchEnd], [switchEnd, guestEnd]]) {
    expect(to.address().address).toBe("127.0.0.1");
    const firstMessage = once(to, "message");
    await new Promise((sent) => stranger.send("stranger", to.address().port, "127.0.0.1", sent));
    from.send("own");
    expect(String((await firstMessage)[0])).toBe("own");
  }
  expect(fstatSync(descriptorOf(guestEnd)).isSocket()).toBe(true);
});
