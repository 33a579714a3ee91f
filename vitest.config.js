import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["**/*.test.ts"],
    exclude: ["node_modules/**", "dist/**", "out/**"],
    globalSetup: ["scripts/vitest-setup.js"],
    // The default leaves one core idle, which on a small machine is half of them.
    maxWorkers: "100%",
    // No test is timed: this limit only ends one that hangs.
    testTimeout: 600_000,
    hookTimeout: 600_000,
  },
});
