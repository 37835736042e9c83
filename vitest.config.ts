import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['tests/**/*.test.ts'],
    setupFiles: ['tests/support/seed.ts'],
    // The default leaves one core idle, which is half of a small machine.
    maxWorkers: availableParallelism(),
    // Real proofs take seconds, and longer on a busy machine. No test asserts a speed.
    testTimeout: 300_000,
    hookTimeout: 300_000,
  },
});
