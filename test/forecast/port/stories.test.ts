import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parseRate, parseSize } from '../../../src/units/quantity.js';
import { DAY, GIGABIT, HOUR, polledPort, reportOn } from '../../support/polled-port.js';
import { codes } from '../links.js';

const told = (story, options, settings) => reportOn(polledPort(story, options), settings);
const full = (loss) => ({ load: 0.98, loss });
const during = (ago, ended, seconds) => ago > ended && ago <= ended + seconds;

describe('now', () => {
  it.each([60, 300])('is dropping from its first lossy poll of %d s, until two clean ones', async (poll) => {
    const after = (clean) => told((ago) => during(ago, clean * poll, poll) && full(0.02), { poll, days: poll / 150 });
    const [first, second, third] = await Promise.all([0, 1, 2].map(after));
    expect(first.verdict).toMatchObject({ status: 'at-risk', cause: 'dropping' });
    expect(second.verdict.cause).toBe('dropping');
    expect([third.verdict.cause, third.measured.recentLossRatio]).toEqual([expect.not.stringMatching('dropping'), 0]);
  });

  it('is the loss of the newest polls, not of the horizon', async () => {
    const { measured } = await told((ago) => ago <= HOUR && full(0.02));
    expect(measured.recentLossRatio).toBeCloseTo(0.02, 6);
  });

  it('is not dropping for a few stray packets on a quiet port', async () => {
    const { verdict, measured } = await told((ago) => ({ load: 1e-6, discards: ago <= 600 ? 4 : 0 }));
    expect(measured.lossRatio).toBeGreaterThan(0);
    expect(verdict).toMatchObject({ status: 'within-target', cause: null });
  });
});

describe('the past', () => {
  it.each([
    ['an hour ago', HOUR, 'marginal'],
    ['the day before yesterday', 2.5 * DAY, 'within-target'],
  ])('does not put a link at risk for one incident %s', async (_, ended, status) => {
    const report = await told((ago) => during(ago, ended, HOUR) && full(0.2));
    expect([report.verdict.status, report.forecast.lossRatio < 1e-4]).toEqual([status, true]);
    expect(report.measured.lossRatio).toBeGreaterThan(0.005);
    expect(report.warnings).toContainEqual({ code: 'past-incident', message: expect.stringContaining('20% for 1 h') });
  });

  it('does for loss that comes back with the busy hour', async () => {
    const { verdict } = await told((ago) => during(ago % DAY, 6 * HOUR, HOUR) && full(0.02));
    expect(verdict).toMatchObject({ status: 'at-risk', cause: 'forecast' });
  });

  it('keeps the discards of polls that time out while the port is full', async () => {
    const story = (ago) => during(ago % (6 * HOUR), HOUR, 1200) && { ...full(0.1), missed: true };
    const { verdict, measured, forecast } = await told(story);
    // One poll in 18 offers 0.98 / 0.9 and loses a tenth, beside 17 at 0.36: 1.5%.
    expect(measured.lossRatio).toBeGreaterThan(0.013);
    expect(measured.lossRatio).toBeLessThan(0.018);
    expect([verdict.status, forecast.lossRatio > 0.01]).toEqual(['at-risk', true]);
  });
});

describe('a change of capacity', () => {
  it('leaves the loss of a slower port behind', async () => {
    const { verdict, forecast } = await told((ago, usual) => {
      const load = 2.4 * usual;
      return ago <= DAY ? { gigabits: 10, load } : load < 0.98 ? { load } : full(0.03);
    });
    expect(verdict.status).toBe('within-target');
    expect(forecast.safeCapacity / GIGABIT).toBeGreaterThan(1.2);
    expect(forecast.safeCapacity / GIGABIT).toBeLessThan(2.5);
  });

  it('judges a bundle that lost a member at what is left, before its busy hour', async () => {
    const { verdict } = await told((ago, usual) => ({ gigabits: ago <= 600 ? 1 : 2, load: 2.3 * usual }));
    expect(verdict).toMatchObject({ status: 'at-risk', cause: 'forecast' });
  });
});

describe('no all-clear', () => {
  it.each([
    ['port-down', { load: 0, down: true }],
    ['silent', { load: 0 }],
    ['silent', { load: 1e-7 }],
  ])('for a port that is %s', async (code, now) => {
    const report = await told((ago) => ago <= 600 && now);
    expect([report.verdict.status, codes(report)]).toEqual(['unknown', expect.arrayContaining([code])]);
  });

  it('is withheld from a port that is silent every night', async () => {
    expect((await told((ago) => ago % DAY <= 4 * HOUR && { load: 0 })).verdict.status).toBe('within-target');
  });
});

describe('discards that ignore load', () => {
  it.each([
    ['varies', (usual) => usual / 1000],
    ['is flat', () => 3e-4],
  ])('are named, and put no port at risk whose load %s', async (_, load) => {
    const report = await told((ago, usual) => ({ load: load(usual), discards: 150 }));
    expect(report.measured.lossRatio).toBeGreaterThan(0.005);
    expect(report.verdict).toMatchObject({ status: 'within-target', cause: null });
    expect(report.warnings).toContainEqual({ code: 'not-congestion', message: expect.stringContaining('0.5 packets') });
  });

  it('hide no loss on top of them', async () => {
    const { verdict } = await told((ago, usual) => ({ load: usual / 1000, discards: ago <= 600 ? 2000 : 150 }));
    expect(verdict.cause).toBe('dropping');
  });

  it('are not those that follow the load, however light it is', async () => {
    const report = await told((ago, usual) => ({ load: usual / 1000, loss: 0.01 }));
    expect([report.verdict.cause, codes(report)]).toEqual(['dropping', expect.not.arrayContaining(['not-congestion'])]);
  });
});

describe('what no queue could have done', () => {
  it('is named for a blocked port, and for one that sends more than its capacity', async () => {
    expect(codes(await told(() => ({ load: 1e-6, discards: 9000 })))).toContain('not-congestion');
    expect(codes(await told((ago) => ago <= HOUR && { load: 1.8 }))).toContain('above-capacity');
    expect(codes(await told((ago) => during(ago, HOUR, 300) && { load: 1.8 }))).not.toContain('above-capacity');
  });
});

describe('what polls cannot show', () => {
  it('is not published for a port that loses 2%', async () => {
    const { forecast, settings, models } = await told(() => ({ loss: 0.02 }));
    expect(settings.buffer).toBe(0);
    expect(forecast).toMatchObject({ delay: [], tail: [], meanQueue: null });
    expect(forecast.overflowProbability).toBeGreaterThan(0.019);
    expect(models.filter((model) => model.overflowProbability != null)).toEqual([]);
  });

  it('never leaves the safe capacity under the mean, whatever the buffer', async () => {
    const buffers = fc.constantFrom(undefined, '0', '5ms', '1s', '1min');
    const property = fc.asyncProperty(
      buffers,
      fc.double({ min: 0.002, max: 0.5, noNaN: true }),
      async (buffer, load) => {
        const { forecast, stats } = await told(
          () => ({ load }),
          { poll: 1, days: 1 / 72 },
          { buffer: buffer && parseSize(buffer) },
        );
        expect(forecast.safeCapacity).toBeGreaterThanOrEqual(stats.mean * (1 - 1e-9));
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 8 });
  });
});

it('does not clear lightly loaded polls of a second whose drops may be missed', async () => {
  const series = {
    ...polledPort(() => ({ load: 0.0018 }), { days: 0.01, poll: 1 }),
    warnings: [{ code: 'partial-drops', message: '' }],
  };
  const { verdict } = await reportOn(series, { capacity: parseRate('10Mbit/s'), buffer: parseSize('25kB') });
  expect(verdict.status).toBe('unknown');
});
