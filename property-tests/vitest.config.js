// Runs the property tests alone, as `plurix verify` does. The package may be installed read-only
// under node_modules, so nothing here excludes that folder, leaves its sources untransformed, or caches.
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export default {
  root: fileURLToPath(new URL("..", import.meta.url)),
  cacheDir: join(tmpdir(), "plurix-vite"),
  test: {
    include: ["property-tests/**/*.test.ts"],
    exclude: [],
    cache: false,
    server: { deps: { inline: [/\.ts$/] } },
    maxWorkers: "100%",
    // No test is timed: this limit only ends one that hangs.
    testTimeout: 600_000,
    hookTimeout: 600_000,
  },
};
