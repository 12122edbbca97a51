import { describe, expect, it } from 'vitest';
import { backtestOutlook } from '../../../src/pipeline/backtest/outlook.js';
import { completeSettings } from '../../../src/pipeline/settings.js';
import { tailcast, tailcastJson } from '../../support/cli.js';
import { dailyRate, dailyTraffic, HOUR, MONDAY } from '../../support/daily.js';
import { mean } from '../links.js';

/** Hourly polls with 3% noise, each origin's hours beside the rate that the generator used for them. */
function backtest(rate, { days = 42, missing = () => false, ...options } = {}) {
  const counts = Float64Array.from(dailyTraffic({ days, slotMinutes: 60, rate, ...options }), (count, hour) =>
    missing(hour) ? NaN : count,
  );
  const result = backtestOutlook(
    { link: 'a', unit: 'packets', slotMs: HOUR, start: MONDAY, counts },
    completeSettings({}),
  );
  const hours = result.origins.flatMap(({ hours }) =>
    hours.map((each) => {
      const hour = (each.start - MONDAY) / HOUR;
      return { ...each, hour, error: Math.abs(Math.log(each.requiredCapacity / rate(hour + 0.5))) };
    }),
  );
  const errorIn = (from, to) =>
    mean(hours.filter(({ hour }) => hour >= 24 * from && hour < 24 * to).map(({ error }) => error));
  return { ...result, hours, errorIn };
}

describe('the day ahead', () => {
  it('knows of evenings and weekends, and its safe capacity misses about as often as it may', () => {
    const { hours, summary, errorIn } = backtest(dailyRate, { days: 70 });
    expect(errorIn(14, 70)).toBeLessThan(0.03);
    expect(mean(hours.filter(({ hour }) => hour % 168 >= 120).map(({ error }) => error))).toBeLessThan(0.04);
    expect(summary.missRate).toBeGreaterThan(0.03);
    expect(summary.missRate).toBeLessThan(0.13);
    expect(summary.capacityError).toBeLessThan(summary.yesterdayError / 3);
  });

  it('passes over one wild day', () => {
    const wild = (hours) => dailyRate(hours) * (Math.floor(hours / 24) === 23 ? 8 : 1);
    expect(backtest(wild).errorIn(26, 42)).toBeLessThan(0.05);
  });

  it('does not carry on a burst in the last hour before an origin', () => {
    const bursts = (hours) => dailyRate(hours) * ((Math.floor(hours) - 335) % 25 === 0 ? 5 : 1);
    const firstHours = backtest(bursts).hours.filter(({ hour }) => (hour - 336) % 25 === 0);
    expect(mean(firstHours.map(({ error }) => error))).toBeLessThan(0.05);
  });

  it('carries on a rise of whole hours further than the same rise of their peaks alone', () => {
    const firstHourAfter = (raised) => {
      const counts = Float64Array.from(dailyTraffic({ days: 22, slotMinutes: 5, rate: dailyRate }), (count, slot) => {
        const hoursToOrigin = 24 - ((((Math.floor(slot / 12) - 336) % 25) + 25) % 25);
        return hoursToOrigin < 4 && raised(slot) ? 2 * count : count;
      });
      const series = { link: 'a', unit: 'packets', slotMs: HOUR / 12, start: MONDAY, counts };
      const { origins } = backtestOutlook(series, completeSettings({}));
      return mean(origins.map(({ hours }) => Math.log(hours[0].requiredCapacity)));
    };
    const [none, peaks, whole] = [() => false, (slot) => slot % 12 === 6, () => true].map(firstHourAfter);
    expect(whole - none).toBeGreaterThan(Math.log(1.3));
    expect(peaks - none).toBeLessThan(0.7 * (whole - none));
  });

  it('takes no outage on one of two Mondays for a habit', () => {
    const outage = (hours) => dailyRate(hours) * (Math.floor(hours / 24) === 7 ? 0.1 : 1);
    // The mean of the two Mondays is off by 1.15.
    expect(backtest(outage, { days: 16 }).errorIn(14, 15)).toBeLessThan(0.3);
  });

  it('keeps a nightly backup and a weekly one to their hours', () => {
    const backups = (hours) =>
      dailyRate(hours) * (Math.floor(hours) % 24 === 2 || Math.floor(hours) % 168 === 150 ? 10 : 1);
    const { hours } = backtest(backups, { days: 49 });
    const late = hours.filter(({ hour }) => hour >= 24 * 28);
    for (const busy of [({ hour }) => hour % 24 === 2, ({ hour }) => hour % 168 === 150, () => true])
      expect(mean(late.filter(busy).map(({ error }) => error))).toBeLessThan(0.15);
  });

  it('follows a doubling within three days', () => {
    expect(backtest((hours) => dailyRate(hours) * (hours >= 24 * 22 ? 2 : 1)).errorIn(25, 42)).toBeLessThan(0.1);
  });

  it('follows a change of the clocks', () => {
    // Unfollowed, an hour's shift of this cycle is an error of 0.17.
    const { errorIn } = backtest((hours) => dailyRate(hours + (hours >= 24 * 27 ? 1 : 0)), { days: 49 });
    expect(errorIn(30, 49)).toBeLessThan(0.04);
  });

  it('goes on through an outage of three days and scattered gaps', () => {
    const { origins, errorIn } = backtest(dailyRate, {
      missing: (hour) => hour % 13 === 0 || (hour >= 480 && hour < 552),
    });
    expect(origins.map(({ hours }) => hours.length)).toEqual(origins.map(() => 24));
    expect(errorIn(14, 42)).toBeLessThan(0.05);
  });

  it('is nothing for an idle link, and exact for a constant one', () => {
    expect(new Set(backtest(() => 0, { days: 16 }).hours.map(({ safeCapacity }) => safeCapacity))).toEqual(
      new Set([0]),
    );
    const { hours, summary } = backtest(() => 500, { days: 16, noise: 0 });
    expect([Math.max(...hours.map(({ error }) => error)), summary.missRate]).toEqual([expect.closeTo(0, 2), 0]);
  });
});

describe('from a file', () => {
  const counts = dailyTraffic({ days: 17 });
  const csv = (slots) =>
    ['time,packets', ...counts.slice(0, slots).map((count, slot) => `${MONDAY / 1000 + 300 * slot},${count}`)].join(
      '\n',
    );

  it('backtest has an origin every 25 hours from day 14, and analyze gives the same hours', async () => {
    const { origins } = await tailcastJson(['backtest', '-', '--outlook', '--buffer', 0], { input: csv() });
    expect(origins.map(({ time }) => (time - MONDAY) / HOUR)).toEqual([336, 361]);
    expect(origins[0].hours[5].neededCapacity / (Math.max(...counts.slice(341 * 12, 342 * 12)) / 300)).toBeCloseTo(
      1,
      2,
    );
    const { outlook } = await tailcastJson(['analyze', '-', '--buffer', 0], { input: csv(361 * 12) });
    expect(origins[1].hours).toMatchObject(outlook.hours);
    // The peak is at 20:30, and is flatter than the noise for an hour either side.
    expect([19, 20, 21]).toContain(outlook.busyHour.hourUtc);
    const wholeDays = counts.slice(0, 15 * 288).sort((one, other) => one - other);
    expect(outlook.percentile95 / (wholeDays[Math.floor(0.95 * wholeDays.length)] / 300)).toBeCloseTo(1, 1.7);
  });

  it('says what is lacking', async () => {
    const run = async (input, ...flags) => (await tailcast(['backtest', '-', '--outlook', ...flags], { input })).stderr;
    expect(await run(csv(2000))).toContain('needs 15 days');
    expect(await run(counts.join('\n'), '--slot', '5min')).toContain('dates');
    expect((await tailcastJson(['analyze', '-'], { input: csv(1000) })).outlook).toBeNull();
  });
});
