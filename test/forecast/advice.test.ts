import fc from 'fast-check';
import { expect, it } from 'vitest';
import { runSeries } from '../../src/pipeline/run-series.js';
import { completeSettings } from '../../src/pipeline/settings.js';
import { formatAdvisedSize } from '../../src/units/format.js';
import { parseRate, parseSize } from '../../src/units/quantity.js';
import { advice } from '../../src/web/advice.js';
import { onOff } from '../support/class-port.js';

const SLOTS = 4096;

const links = fc.record({
  seed: fc.nat(1000),
  source: fc.record({
    sources: fc.integer({ min: 2, max: 30 }),
    rate: fc.integer({ min: 1, max: 999 }),
    burst: fc.integer({ min: 2, max: 40 }),
    duty: fc.constantFrom(0.1, 0.3, 0.5),
  }),
  swing: fc.constantFrom(0, 0.3, 0.6),
  load: fc.constantFrom(0.6, 0.8, 1.1),
  bufferSlots: fc.constantFrom(1, 5, 20),
  objective: fc.constantFrom(
    {},
    { target: 0.01 },
    { maxDelay: 20 },
    { traffic: 'elastic', transferRate: parseRate('500kpps') },
  ),
});

it('leaves no link at risk at the capacity, or with the buffer, that it prints', async () => {
  let followed = 0;
  await fc.assert(
    fc.asyncProperty(links, async ({ seed, source, swing, load, bufferSlots, objective }) => {
      const counts = Float64Array.from(onOff(source, SLOTS, seed), (count, slot) =>
        Math.round(count * (1 + swing * Math.sin(slot / 400 + seed))),
      );
      const mean = source.sources * source.rate * source.duty;
      const reportAt = async (capacity, buffer) => {
        const given = {
          capacity: parseRate(capacity),
          buffer: parseSize(buffer),
          window: SLOTS,
          horizon: 1024,
          counted: 'offered',
          ...objective,
        };
        return (await runSeries({ link: 'a', unit: 'packets', slotMs: 10, counts }, completeSettings(given), () => {}))
          .report;
      };
      const [capacity, buffer] = [`${(100 * mean) / load}pps`, `${bufferSlots * mean}pkt`];
      const first = await reportAt(capacity, buffer);
      if (!['at-risk', 'overloaded'].includes(first.verdict.status)) return;
      const [, printed] = /^Raise the capacity to (\S+ \w+)/.exec(advice(first, 'UTC'));
      expect(first.verdict.reason).toContain(printed);
      const { requiredBuffer } = first.forecast;
      const after = [
        await reportAt(printed, buffer),
        ...(requiredBuffer ? [await reportAt(capacity, formatAdvisedSize(requiredBuffer, 'packets'))] : []),
      ];
      for (const { verdict } of after) expect(verdict.status, verdict.reason).toMatch(/marginal|within-target/);
      followed++;
    }),
    { seed: 1, numRuns: 20, endOnFailure: true },
  );
  expect(followed).toBeGreaterThan(10);
});
