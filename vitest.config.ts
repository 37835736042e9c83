import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['tests/**/*.test.ts'],
    setupFiles: ['tests/support/seed.ts'],
    // Real proofs take seconds, and longer on a busy machine. No test asserts a speed.
    testTimeout: 300_000,
    hookTimeout: 300_000,
  },
});
