import { readdirSync, readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';
import { BaseSequencer, type TestSpecification } from 'vitest/node';
import { OPTIMISE_LATE } from './test/support/cli.js';

const SERVICE_TESTS = 'test/**/*.service.test.ts';
const BUNDLE = 'test/harness/bundle-command.ts';
const STARTS_A_PROCESS = /support\/(cli|service|daemon|browser)\.js|\/harness\/|node:child_process/;

const unitTests = readdirSync('test', { recursive: true, encoding: 'utf8' })
  .filter((name) => /(?<!\.service)\.test\.ts$/.test(name))
  .map((name) => `test/${name.replaceAll('\\', '/')}`);
const commandTests = unitTests.filter((file) => STARTS_A_PROCESS.test(readFileSync(file, 'utf8')));

const CORES = Math.min(availableParallelism(), 6);
/** Each worker compiles the source for itself, so only tests that wait on other processes gain from more than the cores. */
const COMPUTING = { maxWorkers: CORES, sequence: { groupOrder: 1 } };
const WAITING = { maxWorkers: CORES + 2, sequence: { groupOrder: 2 } };

/** The files that wait longest go first, so that the others fill the processors meanwhile and none is left to wait alone. */
class ServicesFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]) {
    const rank = ({ project }: TestSpecification) => Number(project.name !== 'service');
    return (await super.sort(files)).sort((one, other) => rank(one) - rank(other));
  }
}

export default defineConfig({
  test: {
    // Tests wait on conditions. These limits only end a hang, and outlast `eventually` so that its error is the one shown.
    testTimeout: 900_000,
    hookTimeout: 900_000,
    // No test changes a module's state, so files share their loaded and compiled code.
    isolate: false,
    execArgv: OPTIMISE_LATE,
    sequence: { sequencer: ServicesFirst },
    projects: [
      { extends: true, test: { name: 'quick', include: unitTests, exclude: commandTests, ...COMPUTING } },
      // Kafka and Redis start only when one of these files is among those to run.
      {
        extends: true,
        test: {
          name: 'service',
          include: [SERVICE_TESTS],
          globalSetup: [BUNDLE, 'test/harness/global-setup.ts'],
          ...WAITING,
        },
      },
      { extends: true, test: { name: 'command', include: commandTests, globalSetup: BUNDLE, ...WAITING } },
    ],
  },
});
