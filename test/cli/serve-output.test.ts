import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { openSync } from 'node:fs';
import { describe, expect, it, onTestFinished } from 'vitest';
import { eventually } from '../harness/eventually.js';
import { freePort } from '../harness/free-port.js';
import { MAIN } from '../support/cli.js';
import { scratchFile } from '../support/scratch.js';
import { recordsOf } from '../support/traffic.js';

async function serveInto(output) {
  const [port, config] = [await freePort(), scratchFile('tailcast.yaml', '{workers: 0, expireAfter: 1s}')];
  const args = [MAIN, 'serve', '--port', String(port), '--config', config];
  const child = spawn(process.execPath, args, { stdio: ['ignore', output, output] });
  onTestFinished(() => void child.kill('SIGKILL'));
  const ask = (path, init) => fetch(`http://127.0.0.1:${port}${path}`, init);
  await eventually(async () => (await ask('/readyz')).ok);
  return {
    child,
    post: (records) =>
      ask('/v1/slots', {
        method: 'POST',
        headers: { 'content-type': 'application/json' },
        body: JSON.stringify(records),
      }),
    async expectLinesDroppedAndCleanStop() {
      await eventually(async () =>
        expect(await (await ask('/metrics')).text()).toMatch(/^tailcast_log_lines_dropped_total [1-9]/m),
      );
      child.kill();
      expect(await once(child, 'exit')).toEqual([0, null]);
    },
  };
}

describe.skipIf(process.platform !== 'linux')('a service whose log cannot be written', () => {
  it('goes on with a full disk', async () => {
    const service = await serveInto(openSync('/dev/full', 'w'));
    expect((await service.post([{ link: 'a' }])).status).toBe(400);
    await service.expectLinesDroppedAndCleanStop();
  });

  it('goes on when its reader has left', async () => {
    const service = await serveInto('pipe');
    service.child.stdout.destroy();
    expect((await service.post([{ link: 'a' }])).status).toBe(400);
    await service.expectLinesDroppedAndCleanStop();
  });

  it('goes on when nobody reads', async () => {
    const service = await serveInto('pipe');
    // Each link logs its name as it expires, and these take 768 bytes.
    await service.post(Array.from({ length: 2000 }, (_, link) => recordsOf(`${link}`.padEnd(256, '€'), [null])[0]));
    await service.expectLinesDroppedAndCleanStop();
  });
});
