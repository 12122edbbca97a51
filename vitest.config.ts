import { defineConfig } from 'vitest/config';

const SERVICE_TESTS = 'test/**/*.service.test.ts';

export default defineConfig({
  test: {
    // Tests wait on conditions. These limits only end a hang, and outlast `eventually` so that its error is the one shown.
    testTimeout: 900_000,
    hookTimeout: 900_000,
    projects: [
      {
        // No test changes a module's state, so files share their loaded and compiled code.
        extends: true,
        test: {
          name: 'unit',
          include: ['test/**/*.test.ts'],
          exclude: [SERVICE_TESTS],
          maxWorkers: '100%',
          isolate: false,
        },
      },
      {
        // Kafka and Redis start only when one of these files is among those to run.
        // The files mostly wait, so three run at once, after the unit tests have left the processors free.
        extends: true,
        test: {
          name: 'service',
          include: [SERVICE_TESTS],
          globalSetup: 'test/harness/global-setup.ts',
          maxWorkers: 3,
          sequence: { groupOrder: 1 },
        },
      },
    ],
  },
});
