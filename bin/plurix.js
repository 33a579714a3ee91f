#!/usr/bin/env node
// The `plurix` command. It builds first, so that what runs is always the source on disk.
import { build } from "../scripts/build.js";

const EXIT_ENVIRONMENT = 3;

function explain(error) {
  if (error.code === "MODULE_NOT_FOUND") return 'the packages are not installed: run "npm ci"';
  return `the sources have changed, and dist/ cannot be rebuilt: ${error.message}`;
}

try {
  build();
} catch (error) {
  console.error(`plurix: ${explain(error)}`);
  process.exit(EXIT_ENVIRONMENT);
}
const { main } = await import("../dist/cli/main.js");
await main(process.argv.slice(2));
