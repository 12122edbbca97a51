import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { expect, it, onTestFinished } from 'vitest';

const MODULE = new URL('../../dist/runtime/watchdog.js', import.meta.url).href;
const STARVE = 'for (;;) await null;';

it.skipIf(process.platform === 'win32').each([
  ['before the signal', STARVE, 100, [null, 'SIGKILL']],
  ['as it stops', `process.on('SIGTERM', async () => { ${STARVE} }); process.stdin.resume();`, 100, [null, 'SIGKILL']],
  ['never', `process.on('SIGTERM', () => process.stdin.destroy()); process.stdin.resume();`, 3.6e6, [0, null]],
])('sees a process end whose event loop is starved %s', async (_, script, withinMs, ending) => {
  const source = `import { writeSync } from 'node:fs'; import { killAfterSignal } from '${MODULE}';
    await killAfterSignal(['SIGTERM'], ${withinMs}); writeSync(1, 'ready'); ${script}`;
  const child = spawn(process.execPath, ['--input-type=module', '--eval', source]);
  onTestFinished(() => void child.kill('SIGKILL'));
  await once(child.stdout, 'data');
  child.kill('SIGTERM');
  expect(await once(child, 'exit')).toEqual(ending);
});
