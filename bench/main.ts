// `npm run bench`: prints the figures of docs/performance.md. With `--write`, also puts them there.
import { readFileSync } from "node:fs";
import { availableParallelism, cpus, loadavg, type } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { hasKvm } from "../boot/launcher/qemu.js";
import { requireQemu } from "../host/cluster.js";
import { writeOutputs } from "../host/files.js";
import { PACKAGE_ROOT } from "../host/paths.js";
import { measureBoot } from "./boot.js";
import { measureInProcess } from "./in-process.js";
import { measureNetwork } from "./network.js";
import { formatTable } from "./report.js";
import type { Row } from "./report.js";

const DOCUMENT = join(PACKAGE_ROOT, "docs", "performance.md");
const FIGURES = /(?<=<!-- figures -->\n)[^]*(?=<!-- end of figures -->)/;
const SUITES = { "boot times": measureBoot, "commits and fetches": measureNetwork, "in process": measureInProcess };

const { values: flags } = parseArgs({ options: { write: { type: "boolean" } } });
const host = [
  `${availableParallelism()} cores of ${cpus()[0]?.model.trim() ?? process.arch}, ${type()}.`,
  `Node ${process.versions.node}, QEMU ${requireQemu()} ${hasKvm() ? "with" : "without"} KVM.`,
  `Load average at the start: ${loadavg()[0].toFixed(1)}.`,
].join("\n");

const rows: Row[] = [];
for (const [name, measure] of Object.entries(SUITES)) {
  console.error(`measuring: ${name}`);
  rows.push(...(await measure()));
}
const figures = `${host}\n\n${formatTable(rows)}\n`;
process.stdout.write(figures);
if (flags.write) writeOutputs([[DOCUMENT, readFileSync(DOCUMENT, "utf8").replace(FIGURES, () => figures)]]);
