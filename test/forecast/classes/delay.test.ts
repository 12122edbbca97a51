import { describe, expect, it } from 'vitest';
import { backtest } from '../../../src/pipeline/backtest/backtest.js';
import { runSeries } from '../../../src/pipeline/run-series.js';
import { completeSettings } from '../../../src/pipeline/settings.js';
import { parseRate, parseSize } from '../../../src/units/quantity.js';
import { FINE_SLOTS, pollsOf, usersTraffic } from '../../support/bursty-port.js';
import { onOff, throughClasses } from '../../support/class-port.js';
import { codes } from '../links.js';

/** In slots of 10 ms. */
const SOURCE = { sources: 6, rate: 10, burst: 4, duty: 0.2 };
const [OFFERED, LATER] = [onOff(SOURCE, 16_384, 1), onOff(SOURCE, 65_536, 2)];
const through = (offered, capacity, buffer, maxDelay = 1) =>
  throughClasses([offered], capacity, [{ buffer, maxDelay }])[0];

async function reportOf(values, capacity, { slotMs = 10, buffer = undefined, ...settings } = {}) {
  const counts = Float64Array.from(values.packets);
  const columns = Object.fromEntries(Object.entries(values).map(([name, each]) => [name, Float64Array.from(each)]));
  const given = {
    capacity: parseRate(`${capacity}/slot`),
    buffer: buffer && parseSize(buffer),
    window: counts.length,
    horizon: counts.length / 4,
  };
  const series = { link: 'port', unit: 'packets', slotMs, counts, values: columns };
  return (await runSeries(series, completeSettings({ ...given, ...settings }), () => {})).report;
}

describe('a delay target', () => {
  it('counts the traffic that is late, and finds a capacity whose queue grows with it', async () => {
    const { forecast, verdict, accuracy } = await reportOf({ packets: OFFERED }, 28, { maxDelay: 10 });
    expect(Math.abs(Math.log(forecast.lateRatio / through(LATER, 28, Infinity).late))).toBeLessThan(0.25);
    expect(verdict).toMatchObject({ status: 'at-risk', reason: expect.stringContaining('wait over 10 ms') });
    expect(accuracy.predictedLate / accuracy.realisedLate).toBeCloseTo(1, 0);
    const lateAt = (rate) => through(LATER, Math.round(rate / 100), Infinity).late;
    expect([lateAt(forecast.safeCapacity) <= 0.001, lateAt(0.85 * forecast.requiredCapacity) > 0.001]).toEqual([
      true,
      true,
    ]);
  });

  it('is what a backtest holds the capacities to', async () => {
    const series = { link: 'port', unit: 'packets', slotMs: 10, counts: Float64Array.from(OFFERED) };
    const { origins, summary } = await backtest(
      series,
      completeSettings({ capacity: parseRate('28/slot'), maxDelay: 10 }),
      () => {},
    );
    const lateAt = (share) =>
      through(OFFERED.slice(8192, 10_240), Math.round((share * origins[0].neededCapacity) / 100), Infinity).late;
    expect([lateAt(0.93) > 0.001, lateAt(1.05) <= 0.001, summary.capacityError < 0.15]).toEqual([true, true, true]);
  });

  it('is read from the backlog of a deep buffer, and is unknown without it', async () => {
    const { counters, late } = through(OFFERED, 28, 5000);
    const { packets, drops, backlog } = counters;
    const settings = { maxDelay: 10, buffer: '5000pkt' };
    expect((await reportOf({ packets, drops, backlog }, 28, settings)).measured.lateRatio / late).toBeCloseTo(1, 0.8);
    expect((await reportOf({ packets, drops }, 28, settings)).verdict.status).toMatch(/unknown|at-risk/);
  });

  it('is forecast on polls from their watermarks', async () => {
    const offered = usersTraffic(512, 8, 1);
    const { packets, drops, peakBacklog } = pollsOf(offered, 1500, 20_000);
    const settings = { slotMs: 10 * FINE_SLOTS, maxDelay: 5, buffer: '20000pkt' };
    const { forecast, verdict } = await reportOf({ packets, drops, peakBacklog }, 1500 * FINE_SLOTS, settings);
    // The coming horizon is the busy half of the cycle, as the first was.
    const truth = through(
      offered.subarray(0, 128 * FINE_SLOTS).map((count) => count / 50),
      30,
      Infinity,
      0.5,
    ).late;
    expect(Math.abs(Math.log10(forecast.lateRatio / truth))).toBeLessThan(0.5);
    expect(verdict.status).toBe('at-risk');
  });
});

describe('a buffer that is stated too small', () => {
  it.each([25, 32, 38])('gives no all-clear at a capacity of %d, with no drops', async (capacity) => {
    const { packets, drops } = through(OFFERED, capacity, Infinity).counters;
    const report = await reportOf({ packets, drops }, capacity, { buffer: '5ms' });
    expect([report.verdict.status, report.forecast.delay, codes(report)]).toEqual([
      'unknown',
      [],
      expect.arrayContaining(['deeper-queue']),
    ]);
  });

  it('does not cut short the delay that a backlog shows', async () => {
    const { packets, drops, backlog } = through(OFFERED, 25, Infinity).counters;
    const { forecast, verdict } = await reportOf({ packets, drops, backlog }, 25, { buffer: '5ms' });
    const truth = backlog.toSorted((one, other) => one - other)[Math.floor(0.999 * backlog.length)] / 2500;
    expect([verdict.status, Math.abs(Math.log(forecast.delay.at(-1).seconds / truth)) < 0.4]).toEqual([
      'at-risk',
      true,
    ]);
  });

  it.each([
    [25, 12],
    [38, 19],
    [25, 400],
    [45, 60],
  ])('is not suspected of a port of %d whose buffer is %d', async (capacity, buffer) => {
    const { packets, drops } = through(OFFERED, capacity, buffer).counters;
    expect(codes(await reportOf({ packets, drops }, capacity, { buffer: `${buffer}pkt` }))).not.toContain(
      'deeper-queue',
    );
  });
});
