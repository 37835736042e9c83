// Live tests against the Go programs in $GO_BIN. Run them through scripts/loopback.js.
import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['tests/interop/**/*.interop.ts'],
    setupFiles: ['tests/support/seed.ts'],
    // Each file runs a network against the wall clock, and more at once would starve each other.
    maxWorkers: 2,
    reporters: ['verbose'],
    testTimeout: 900_000,
    hookTimeout: 300_000,
  },
});
