// `build` and `boot`.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { scratchFolder } from "../host/testing/scratch.js";
import { example, expectMessage, expectSuccess, PATIENT, plurix } from "./testing/command.js";

const counterFolder = () => scratchFolder({ "counter.ts": readFileSync(example("counter.ts")) });

test("the same program gives the same bytes, wherever it is and whether or not the kernel was cached", async () => {
  const images = [];
  for (const env of [{}, { XDG_CACHE_HOME: scratchFolder(), TZ: "Asia/Tokyo", LC_ALL: "tr_TR.UTF-8" }]) {
    const cwd = counterFolder();
    expect(expectSuccess(await plurix(["build", "counter.ts", "-o", "image"], { cwd, env })).stdout).toBe("");
    expect(readdirSync(cwd).sort()).toEqual(["counter.ts", "image"]);
    images.push(readFileSync(join(cwd, "image")));
  }
  expect(images[0].equals(images[1])).toBe(true);
});

test("boot runs a built image, says that it has no record, and refuses half of it", async () => {
  const cwd = counterFolder();
  expectSuccess(await plurix(["build", "counter.ts", "-o", "image"], { cwd }));
  const { stdout, stderr } = expectSuccess(await plurix(["boot", "image", "--nodes", "2", ...PATIENT], { cwd }));
  expect(stdout).toBe("counter 600\n");
  expect(stderr).toContain("not verified: there is no record image.json");

  const image = readFileSync(join(cwd, "image"));
  writeFileSync(join(cwd, "half"), image.subarray(0, image.length / 2));
  expectMessage(await plurix(["boot", "half"], { cwd }), 2, /half is not a whole plurix image/);
});
