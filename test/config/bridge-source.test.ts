import { expect, it } from 'vitest';
import { stringify } from 'yaml';
import { loadConfig } from '../../src/config/load.js';
import { tailcast } from '../support/cli.js';
import { scratchFile } from '../support/scratch.js';

const SOURCE = { topic: 'in', preset: 'telegraf', slot: '10s' };
const fileWith = (...sources) => scratchFile('tailcast.yaml', stringify({ bridge: { sources } }));

it.each([
  [{ slot: undefined }, /sources\[0\]\.slot/],
  [{ slot: '1ms' }, /line 5: .*10ms or more/],
  [{ preset: 'collectd' }, /telegraf.*gnmic.*pmacct.*goflow2/],
  [{ latenes: '1s' }, /nearest known one is "lateness"/],
  [{ fields: { rxbytes: 'a' } }, /nearest known one is "rxBytes"/],
  [{ fields: { bytes: 'a' } }, /telegraf has only .*rxBytes/],
  [{ counterBits: 32 }, /lineRate/],
  [{ samplingRate: 10 }, /does not apply to telegraf/],
  [{ timezone: 'Paris' }, /Europe\/Paris/],
  [{ link: '{device' }, /write it like/],
])('a source with %j is refused with the cause', (settings, message) => {
  expect(() => loadConfig(fileWith({ ...SOURCE, ...settings }), {})).toThrow(message);
});

it('a topic is read once', () => {
  expect(() => loadConfig(fileWith(SOURCE, SOURCE), {})).toThrow('each topic once');
});

it('the command needs sources and brokers', async () => {
  const run = (file) => tailcast(['bridge', '--config', file]);
  const [noSources, noBrokers] = await Promise.all([run(fileWith()), run(fileWith(SOURCE))]);
  expect(noSources).toMatchObject({ status: 2, stderr: expect.stringContaining('bridge.sources') });
  expect(noBrokers).toMatchObject({ status: 2, stderr: expect.stringContaining('kafka.brokers') });
});
