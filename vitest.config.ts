import { readdirSync, readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';
import { BaseSequencer, type TestSpecification } from 'vitest/node';

const SERVICE_TESTS = 'test/**/*.service.test.ts';
const BUNDLE = 'test/harness/bundle-command.ts';
const STARTS_A_PROCESS = /support\/(cli|service|daemon|browser)\.js|\/harness\/|node:child_process/;

const unitTests = readdirSync('test', { recursive: true, encoding: 'utf8' })
  .filter((name) => /(?<!\.service)\.test\.ts$/.test(name))
  .map((name) => `test/${name.replaceAll('\\', '/')}`);
const commandTests = unitTests.filter((file) => STARTS_A_PROCESS.test(readFileSync(file, 'utf8')));

/** The files that mostly wait go first, so that the others fill the processors meanwhile and none is left to wait alone. */
class WaitersFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]) {
    const rank = ({ project }: TestSpecification) => ['service', 'command', 'quick'].indexOf(project.name);
    return (await super.sort(files)).sort((one, other) => rank(one) - rank(other));
  }
}

export default defineConfig({
  test: {
    // Tests wait on conditions. These limits only end a hang, and outlast `eventually` so that its error is the one shown.
    testTimeout: 900_000,
    hookTimeout: 900_000,
    maxWorkers: Math.min(availableParallelism(), 6) + 2,
    // No test changes a module's state, so files share their loaded and compiled code.
    isolate: false,
    sequence: { sequencer: WaitersFirst },
    projects: [
      { extends: true, test: { name: 'quick', include: unitTests, exclude: commandTests } },
      { extends: true, test: { name: 'command', include: commandTests, globalSetup: BUNDLE } },
      // Kafka and Redis start only when one of these files is among those to run.
      {
        extends: true,
        test: { name: 'service', include: [SERVICE_TESTS], globalSetup: [BUNDLE, 'test/harness/global-setup.ts'] },
      },
    ],
  },
});
