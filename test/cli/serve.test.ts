import { expect, it } from 'vitest';
import { eventually } from '../harness/eventually.js';
import { tailcast } from '../support/cli.js';
import { startService } from '../support/service.js';

it.runIf(process.platform === 'linux')('forecasts both directions of an interface', async () => {
  const links = [{ match: 'lo/rx', capacity: '100Gbit/s', buffer: '20ms' }];
  const service = await startService({ defaults: {}, links }, { args: ['--interface', 'lo'] });
  await eventually(async () => {
    expect((await service.request('/v1/links')).body.links).toMatchObject([
      { link: 'lo/rx', unit: 'bytes', slotSeconds: 0.01, capacity: 12.5e9, safeCapacity: expect.any(Number) },
      { link: 'lo/tx', unit: 'bytes', capacity: null },
    ]);
  });
  expect((await service.stop()).status).toBe(0);
});

it('names a port that is taken, and an interface that is not there', async () => {
  const { port } = new URL((await startService()).url);
  expect(await tailcast(['serve', '--port', port])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining(`already in use 127.0.0.1:${port}`),
  });
  expect(await tailcast(['serve', '--interface', 'nope0'])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('interface'),
  });
});
