import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["**/*.test.ts"],
    exclude: ["node_modules/**", "dist/**", "out/**"],
    // No test is timed: this limit only ends one that hangs.
    testTimeout: 600_000,
    hookTimeout: 600_000,
  },
});
