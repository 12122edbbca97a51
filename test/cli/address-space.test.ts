import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { describe, expect, it, onTestFinished } from 'vitest';
import { eventually } from '../harness/eventually.js';
import { freePort } from '../harness/free-port.js';
import { MAIN } from '../support/cli.js';
import { scratchFile } from '../support/scratch.js';
import { recordsOf } from '../support/traffic.js';

/** 4 GB is less than V8 reserves for one WebAssembly memory. */
function limited(...args) {
  const child = spawn('sh', ['-c', 'ulimit -v 4000000 && exec "$@"', 'sh', process.execPath, MAIN, ...args]);
  onTestFinished(() => void child.kill('SIGKILL'));
  return child;
}

describe.skipIf(process.platform !== 'linux')('under a limit on address space', () => {
  it('a file is analyzed', async () => {
    const child = limited('analyze', '-', '--slot', '1s', '--json');
    child.stdin.end('3\n9\n4\n8\n'.repeat(200));
    expect(JSON.parse(await text(child.stdout)).stats.mean).toBe(6);
  });

  it('bad input keeps its exit status', async () => {
    expect(await once(limited('analyze', '/nonesuch'), 'exit')).toEqual([2, null]);
  });

  it.each([
    ['SIGTERM', [0, null]],
    ['SIGKILL', [null, 'SIGKILL']],
  ])('the service runs, and ends on %s', async (signal, ending) => {
    const port = await freePort();
    const child = limited('serve', '--port', String(port), '--config', scratchFile('tailcast.yaml', 'workers: 32'));
    const ready = () => fetch(`http://127.0.0.1:${port}/readyz`).then(({ ok }) => ok);
    await eventually(ready);
    if (signal === 'SIGTERM') {
      const records = Array.from({ length: 64 }, (_, link) => recordsOf(`link${link}`, [3, 9, 4, 8])[0]);
      const post = { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify(records) };
      expect((await fetch(`http://127.0.0.1:${port}/v1/slots`, post)).status).toBe(202);
      await eventually(async () => (await fetch(`http://127.0.0.1:${port}/v1/links/link63`)).ok);
    }
    child.kill(signal);
    expect(await once(child, 'exit')).toEqual(ending);
    await eventually(() => expect(ready()).rejects.toThrow());
  });
});
