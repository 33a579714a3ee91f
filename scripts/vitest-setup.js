// Runs once before the tests: those that start child processes or worker threads need dist/.
import { build } from "./build.js";

export function setup() {
  build();
}
