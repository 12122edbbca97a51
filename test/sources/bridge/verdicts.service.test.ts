import { expect, it } from 'vitest';
import { eventually, lacks } from '../../harness/services.js';
import { goflowFlow, rising, T0, telegrafLine } from '../../ingest/collectors/messages.js';
import { startService } from '../../support/service.js';
import { setUp } from './bridge.js';

const SLOTS = 600;
const range = Array.from({ length: SLOTS }, (_, at) => at);

// Expected values are the counts that were turned into messages.
it.skipIf(await lacks('kafka', 'redis'))(
  'leaves an impossible slot out, and gives no all-clear from spread or instant flows, from collector to report',
  async () => {
    const { config, send, start } = await setUp({ polls: { preset: 'telegraf' }, flows: { preset: 'goflow2' } });
    const first = Math.round((Date.now() - T0) / 1000) - SLOTS - 5;
    // A gigabit port at 16 to 18 MB/s, whose counter once leaps by what 400 Gbit/s would carry.
    const counts = range.map((at) => (at === 100 ? 5e10 : 16e6 + 1e6 * (at % 3)));
    const lines = rising(counts).map((bytes, at) => telegrafLine(first + at, bytes, 'eno1', ',speed=1000i'));
    const flows = range.flatMap((at) => {
      const [time, size] = [first + at + 0.5, { packets: 100, bytes: 1e5 + 1e3 * (at % 7) }];
      return [
        goflowFlow(time, { ...size, in_if: 1, lasts: 0.25 }),
        goflowFlow(time, { ...size, in_if: 2, lasts: Math.min(at, 10) + 0.25 }),
        goflowFlow(time, { ...size, in_if: 3 }),
      ];
    });
    await Promise.all([send('polls', lines), send('flows', flows)]);
    start();
    const service = await startService({
      kafka: config.kafka,
      defaults: { window: 1024, horizon: 256, target: 0.05, overhead: '0B', buffer: '1s', staleAfter: '1h' },
      links: [{ match: 'edge/?/rx', capacity: '100Mbit/s' }],
    });
    const path = (port) => `/v1/links/${encodeURIComponent(`edge/${port}/rx`)}`;
    const reportOf = (port) =>
      eventually(async () => {
        const { body } = await service.request(path(port));
        return body.slots >= SLOTS && body.state === 'ready' && body;
      });

    const polled = await reportOf('eno1');
    expect(polled.warnings.find(({ code }) => code === 'impossible-slot').message).toMatch(
      /^Slot 101, .* claims 400 Gbit\/s, on a link of 1 Gbit\/s/,
    );
    const others = counts.filter((_, at) => at !== 100);
    expect(polled.stats.mean).toBeCloseTo(others.reduce((sum, count) => sum + count) / others.length, -3);
    expect(polled.forecast.requiredCapacity).toBeLessThan(25e6);

    const verdicts = await Promise.all([1, 2, 3].map(async (port) => (await reportOf(port)).verdict.status));
    expect(verdicts).toEqual(['within-target', 'unknown', 'unknown']);
    const { body } = await service.request(`${path(2)}/admissions`, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify({ flow: { rate: '10kbit/s' } }),
    });
    expect(body).toMatchObject({ admit: false, code: 'unknown' });
  },
);
