import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { summarizeSample } from '../../../src/forecast/bursts/sample.js';
import { likeliestPath, tailAt } from '../../../src/forecast/bursts/tail.js';
import { backtest } from '../../../src/pipeline/backtest/backtest.js';
import { completeSettings } from '../../../src/pipeline/settings.js';
import { parseSize } from '../../../src/units/quantity.js';
import { FINE_SLOTS, pollsOf, usersTraffic } from '../../support/bursty-port.js';
import { DAY, GIGABIT, polledPort, reportOn } from '../../support/polled-port.js';
import { simulateQueue } from '../../support/simulate-queue.js';
import { codes } from '../links.js';

const BUFFER = 800;
const OFFERED = usersTraffic(1024, 8, 1);
const overflowOf = (offered, capacity) => simulateQueue(offered, capacity, [BUFFER]).tail[0];

/** By bisection on the fine slots. */
function needOf(offered) {
  let [low, high] = [0, 1e4];
  while (high - low > 1) {
    const middle = (low + high) / 2;
    if (overflowOf(offered, middle) > 0.001) low = middle;
    else high = middle;
  }
  return high;
}
const NEED = needOf(OFFERED);

/** A fine slot is 10 ms, so rates are 100 times the counts. */
function link(capacity, fields, { sample, change = (polls) => polls, ...settings } = {}) {
  const polls = change(pollsOf(OFFERED, capacity, BUFFER));
  const values = Object.fromEntries(fields.map((field) => [field, polls[field]]));
  const series = {
    link: 'port',
    unit: 'packets',
    slotMs: 10 * FINE_SLOTS,
    start: 0,
    counts: polls.packets,
    values,
    sample,
  };
  const queue = {
    capacity: { amount: 100 * capacity, unit: 'packets', per: 'second' },
    buffer: parseSize(`${BUFFER}pkt`),
  };
  return [series, { ...queue, ...settings }];
}
const told = (...given) => reportOn(...link(...given));
const logRatio = (one, other) => Math.abs(Math.log(one / other));
const sampleOf = (offered, end = null) => summarizeSample(offered.slice(0, 20_000), 0.01, 'packets', end);

describe('the likeliest path', () => {
  it("has Norros's span and exponent where the load is large enough to be Gaussian", () => {
    // Norros (1994), section 3: t = H b / ((1 - H) (C - m)), and the exponent is (b + (C - m) t)² / (2 a m t^2H).
    const [hurst, load, spare, level] = [0.8, 1e9, 1e6, 100];
    const span = (hurst * level) / ((1 - hurst) * spare);
    const path = likeliestPath(hurst, load, load + spare, level);
    expect(path.span / span).toBeCloseTo(1, 2);
    expect(path.cost / ((level + spare * span) ** 2 / (load * span ** (2 * hurst)))).toBeCloseTo(1, 2);
  });

  it('gives a tail that rises with the load, and falls with the capacity and the level', () => {
    const log = (min, max) => fc.double({ min, max, noNaN: true }).map((power) => 10 ** power);
    const property = fc.property(
      fc.constantFrom(0.55, 0.8, 0.975),
      log(-2, 8),
      log(0, 10),
      log(-2, 2),
      log(-7, -1),
      (hurst, scale, load, spare, level) => {
        const tail = (...factors) =>
          tailAt({ hurst, scale }, factors[0] * load, factors[1] * load * (1 + spare), factors[2] * level * load);
        const here = tail(1, 1, 1);
        expect(tail(1.2, 1, 1)).toBeGreaterThanOrEqual(here);
        expect(Math.max(tail(1, 1.2, 1), tail(1, 1, 2))).toBeLessThanOrEqual(here);
      },
    );
    fc.assert(property, { seed: 1, numRuns: 300 });
  });
});

describe('polls of a bursty port', () => {
  it.each([
    ['watermarks', 1.25, ['drops', 'peakBacklog']],
    ['watermarks', 1.1, ['peakBacklog']],
    ['backlog', 1, ['drops', 'backlog']],
    ['drops', 0.9, ['drops']],
  ])('give its need by their %s, at %d times that need', async (basis, multiple, fields) => {
    const { forecast, verdict } = await told(multiple * NEED, fields);
    expect(forecast.basis).toBe(basis);
    expect(logRatio(forecast.requiredCapacity / 100, NEED)).toBeLessThan(0.1);
    expect(forecast.safeCapacity / 100).toBeGreaterThan(NEED);
    if (multiple !== 1)
      expect([verdict.status === 'at-risk', forecast.growthLimit < 1]).toEqual([multiple < 1, multiple < 1]);
  });

  it('give its overflow and its delay', async () => {
    const capacity = 0.95 * NEED;
    const { forecast } = await told(capacity, ['drops', 'peakBacklog']);
    expect(logRatio(forecast.overflowProbability, overflowOf(OFFERED, capacity))).toBeLessThan(1);
    // It overflows in more than one slot in a thousand, so that percentile is a full buffer.
    expect(forecast.delay.at(-1)).toEqual({ percentile: 99.9, seconds: expect.closeTo((0.01 * BUFFER) / capacity, 9) });
  });

  it('give the growth at which more users make it miss the target', async () => {
    const capacity = 1.2 * NEED;
    const { growthLimit } = (await told(capacity, ['drops', 'peakBacklog'])).forecast;
    expect(overflowOf(usersTraffic(512, 8 * 0.88 * growthLimit, 2), capacity)).toBeLessThan(0.001);
    expect(overflowOf(usersTraffic(512, 8 * 1.12 * growthLimit, 2), capacity)).toBeGreaterThan(0.001);
  });

  it('are scored at each horizon, live and in a backtest', async () => {
    const [series, settings] = link(NEED, ['drops', 'peakBacklog']);
    const spans = { window: 512, horizon: 256 };
    const { accuracy } = await reportOn(series, { ...settings, ...spans });
    expect(accuracy).toMatchObject({ horizons: 2, missRate: 0, realisedOverflow: null });
    const { origins } = await backtest(series, completeSettings({ ...settings, ...spans }), () => {});
    for (const { slot, neededCapacity } of origins) {
      expect(
        logRatio(neededCapacity / 100, needOf(OFFERED.slice(slot * FINE_SLOTS, (slot + 256) * FINE_SLOTS))),
      ).toBeLessThan(0.1);
    }
  });

  it('with no evidence keep the need that they show, and allow for bursts in the safe capacity', async () => {
    const [assumed, smooth] = await Promise.all(
      [{}, { assumeSmooth: true }].map((given) => told(2 * NEED, ['drops'], given)),
    );
    expect([assumed.forecast.basis, smooth.forecast.basis]).toEqual(['assumed', 'slots']);
    expect(assumed.forecast).toMatchObject({
      overflowProbability: null,
      requiredCapacity: smooth.forecast.requiredCapacity,
    });
    expect(codes(assumed)).toContain('bursts-assumed');
    expect(assumed.forecast.safeCapacity / 100).toBeGreaterThan(NEED);
    expect(assumed.verdict.status).toBe('within-target');
  });

  it.each([
    ['only ever rises', (depths, poll) => Math.max(...depths.subarray(0, poll + 1)), /does not clear|never cleared/],
    ['is really the limit', () => BUFFER, /limit/],
  ])('do not use a watermark that %s', async (_, read, message) => {
    const change = (polls) => ({
      ...polls,
      peakBacklog: polls.peakBacklog.map((_, poll) => read(polls.peakBacklog, poll)),
    });
    const { forecast, warnings, verdict } = await told(1.35 * NEED, ['drops', 'peakBacklog'], { change });
    expect(warnings).toContainEqual({ code: 'watermark-unusable', message: expect.stringMatching(message) });
    expect([forecast.basis, verdict.status]).toEqual([
      expect.not.stringMatching('watermarks'),
      expect.not.stringMatching('at-risk'),
    ]);
  });
});

describe('a sample', () => {
  it('taken at another load gives the need of a port that never queues', async () => {
    const { forecast } = await told(2 * NEED, ['drops'], { sample: sampleOf(usersTraffic(100, 5, 3), 48_000) });
    expect(forecast).toMatchObject({ basis: 'sample', bursts: { sampleAgeSeconds: 2000 } });
    expect(logRatio(forecast.requiredCapacity / 100, NEED)).toBeLessThan(0.08);
  });

  it.each([
    ['smoother', 0.9, sampleOf(OFFERED.map((count) => 800 + count / 50))],
    ['burstier', 1.6, sampleOf(OFFERED.map((count, slot) => (slot % 50 === 0 ? 40 * count : 0)))],
    ['days old', 2, sampleOf(OFFERED, -100_000 * DAY)],
    ['counts bytes', 2, { ...sampleOf(OFFERED), unit: 'bytes' }],
  ])('is dropped with a warning that says %s', async (why, multiple, sample) => {
    const { forecast, warnings } = await told(multiple * NEED, ['drops'], { sample });
    expect(warnings).toContainEqual({ code: 'sample-dropped', message: expect.stringContaining(why) });
    expect(forecast.basis).not.toBe('sample');
  });
});

describe('the day ahead', () => {
  it('follows the need, and the link is full sooner than by its line rate', async () => {
    // It grows by 1% a day, and drops a little from half load up.
    const story = (ago, usual) => {
      const load = 1.1 * usual * 0.99 ** (ago / DAY);
      return { load, loss: 1e-6 * Math.exp(20 * (load - 0.5)) };
    };
    const series = polledPort(story, { days: 24, poll: 1800 });
    const [bursty, smooth] = await Promise.all(
      [{}, { assumeSmooth: true }].map((given) => reportOn(series, { buffer: parseSize('5ms'), ...given })),
    );
    expect(smooth.outlook.busyHour.requiredCapacity / GIGABIT).toBeCloseTo(0.55, 1);
    expect(bursty.outlook.busyHour.requiredCapacity / smooth.outlook.busyHour.requiredCapacity).toBeGreaterThan(1.1);
    expect(bursty.outlook.daysUntilFull.low).toBeLessThan(0.8 * smooth.outlook.daysUntilFull.low);
  });
});

it('gives fine slots the growth at which more users make them miss the target', async () => {
  const capacity = 1.6 * NEED;
  const steady = (users, polls) => usersTraffic(polls, users, 4);
  const series = { link: 'fine', unit: 'packets', slotMs: 10, counts: steady(8, 256).slice(0, 16_384) };
  const queue = { capacity: { amount: capacity, unit: 'packets', per: 'slot' }, buffer: parseSize(`${BUFFER}pkt`) };
  const { growthLimit, basis } = (await reportOn(series, queue)).forecast;
  const overflowAt = (growth) => overflowOf(steady(8 * growth, 100).slice(6000, 16_384), capacity);
  expect([basis, overflowAt(0.85 * growthLimit) < 0.001, overflowAt(1.15 * growthLimit) > 0.001]).toEqual([
    'slots',
    true,
    true,
  ]);
});

it.each([1.3, 1.45, 1.7])(
  'gives a safe capacity that is enough at %d times the need, where few polls queue',
  async (roomy) => {
    const { forecast } = await told(Math.round(roomy * NEED), ['drops', 'peakBacklog']);
    expect(forecast.safeCapacity / 100).toBeGreaterThan(NEED);
  },
);
