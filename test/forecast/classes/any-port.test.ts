import fc from 'fast-check';
import { expect, it } from 'vitest';
import { reportText } from '../../../src/cli/report-text.js';
import { readSlotRecord } from '../../../src/ingest/read-record.js';
import { trackRecordSchema } from '../../../src/forecast/scoring/track-record.js';
import { seededRandom } from '../../../src/numeric/random.js';
import { runSeries } from '../../../src/pipeline/run-series.js';
import { completeSettings } from '../../../src/pipeline/settings.js';

const SLOTS = 768;
const maybe = (...values) => fc.constantFrom(undefined, ...values);

const rule = fc.record({
  priority: maybe(0, 1),
  weight: maybe(1e-6, 3),
  assured: maybe('5/slot', '1000/slot'),
  ceiling: maybe('0.001/slot', '20/slot'),
  buffer: maybe('0pkt', '30pkt', '5ms', '1e15B'),
  target: maybe(1e-9, 0.01, 0.9),
  maxDelay: maybe('1us', '20ms', '1d'),
});
const queue = fc.record({
  rule,
  level: fc.constantFrom(0, 0.01, 10, 300),
  drops: maybe(0, 0.1),
  backlog: maybe(0, 20),
  gaps: fc.constantFrom(0, 0.05),
});
const ports = fc.record({
  queues: fc.array(queue, { minLength: 1, maxLength: 3 }),
  classed: fc.boolean(),
  slotMs: fc.constantFrom(1, 10, 300_000),
  port: fc.record({
    buffer: maybe('0pkt', '40pkt'),
    maxDelay: maybe('5ms'),
    traffic: maybe('elastic'),
    transferRate: maybe('10/slot'),
    aqm: maybe(true),
    tcpShare: maybe(1),
  }),
});

function notFinite(value, path = 'report') {
  if (typeof value === 'number') return Number.isFinite(value) ? [] : [path];
  return Object.entries(typeof value === 'object' ? (value ?? {}) : {}).flatMap(([key, each]) =>
    notFinite(each, `${path}.${key}`),
  );
}

it('gives any port finite figures, plain words and a record that can be saved, and never clears a class that drops', async () => {
  await fc.assert(
    fc.asyncProperty(ports, async ({ queues, classed, slotMs, port }) => {
      const random = seededRandom(1);
      const counters = queues.map(({ level, drops, backlog, gaps }) => {
        const column = (mean) =>
          mean === undefined ? undefined : Array.from({ length: SLOTS }, () => random.poisson(mean));
        return {
          packets: column(level).map((count) => (random.uniform() < gaps ? null : count)),
          drops: column(drops && drops * level),
          backlog: column(backlog),
        };
      });
      const classes = classed ? queues.map(({ rule }, index) => ({ ...rule, name: `q${index}` })) : undefined;
      const counts = classed
        ? { classes: Object.fromEntries(counters.map((each, index) => [`q${index}`, each])) }
        : counters[0];
      const {
        link,
        port: facts,
        ...values
      } = readSlotRecord({ link: 'a', start: 0, slotMs, ...counts, port: { ...port, classes, capacity: '50/slot' } });
      const series = { link, slotMs, port: facts, unit: 'packets', counts: values.packets, values };
      const { report, snapshot } = await runSeries(
        series,
        completeSettings({ window: SLOTS, horizon: 128, target: 0.01 }),
        () => {},
      );
      expect(notFinite(report)).toEqual([]);
      expect(reportText(report, true)).not.toMatch(/NaN|Infinity|undefined|null/);
      trackRecordSchema.nullable().parse(JSON.parse(JSON.stringify(snapshot.history.record)));
      for (const { verdict, measured, settings } of report.classes ?? [])
        if (measured.lossRatio > 5 * settings.target)
          expect([verdict.status, report.verdict.status]).not.toContain('within-target');
    }),
    { seed: 1, numRuns: 30, endOnFailure: true },
  );
});
