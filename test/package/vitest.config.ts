import { defineConfig } from 'vitest/config';

/** These install from the npm registry and compile the source three times, so `npm test` leaves them out. */
export default defineConfig({
  test: { include: ['test/package/*.check.ts'], testTimeout: 900_000, hookTimeout: 120_000, fileParallelism: false },
});
