import { once } from "node:events";
import { existsSync } from "node:fs";
import { text } from "node:stream/consumers";
import { expect, onTestFinished, test } from "vitest";
import { describeExit, Supervisor } from "./supervisor.js";

test("a child gets its arguments and its input untouched", async () => {
  const supervisor = new Supervisor();
  onTestFinished(() => supervisor.close());
  const child = supervisor.spawn("sh", ["-c", 'printf "%s|" "$1"; cat; exit 7', "sh", "a $b; 'c'"]);
  child.stdin.end("input");
  const [output] = await Promise.all([text(child.stdout), once(child, "exit")]);
  expect(output).toBe("a $b; 'c'|input");
  expect(describeExit(child)).toBe("exited with status 7");
});

test("closing ends a child, the child's children, and the scratch folder", async () => {
  const supervisor = new Supervisor();
  const child = supervisor.spawn("sh", ["-c", "sleep 1000 & echo started; wait"]);
  await once(child.stdout, "data");
  // The grandchild holds the same pipe, which therefore ends only when both are dead.
  const pipeEnded = once(child.stdout, "end");
  await supervisor.close();
  await pipeEnded;
  expect(describeExit(child)).toBe("was killed by SIGKILL");
  expect(existsSync(supervisor.scratchDirectory)).toBe(false);
});

test("what a child leaves running ends with it", async () => {
  const supervisor = new Supervisor();
  onTestFinished(() => supervisor.close());
  const child = supervisor.spawn("sh", ["-c", "sleep 1000 & echo left"]);
  // Reading to the end needs the grandchild to let go of the pipe.
  expect(await text(child.stdout)).toBe("left\n");
});
