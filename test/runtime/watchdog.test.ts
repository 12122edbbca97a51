import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it, onTestFinished } from 'vitest';

const MODULE = new URL('../../dist/runtime/watchdog.js', import.meta.url).href;
const STARVE = 'for (;;) await null;';

function run(script) {
  const source = `import { startWatchdog } from '${MODULE}'; ${script}`;
  const child = spawn(process.execPath, ['--input-type=module', '--eval', source]);
  onTestFinished(() => void child.kill('SIGKILL'));
  return child;
}

it.each([
  ['at its deadline', `startWatchdog(3.6e6)(100); ${STARVE}`],
  ['that was never asked to stop', `startWatchdog(200); ${STARVE}`],
])('ends a starved process %s', async (_, script) => {
  expect(await once(run(script), 'exit')).toEqual([null, 'SIGKILL']);
});

it.skipIf(process.platform === 'win32')('takes no freeze of the whole process for a stall', async () => {
  const child = run(`startWatchdog(1000); setTimeout(console.log, 200); process.stdin.resume();`);
  await once(child.stdout, 'data');
  child.kill('SIGSTOP');
  await sleep(1200);
  child.kill('SIGCONT');
  await sleep(300);
  child.stdin.end();
  expect(await once(child, 'exit')).toEqual([0, null]);
});
