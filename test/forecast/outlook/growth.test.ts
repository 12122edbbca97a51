import { expect, it } from 'vitest';
import { levelShifts } from '../../../src/forecast/events/level-shifts.js';
import { busyTrend, growthTowards } from '../../../src/forecast/outlook/growth.js';
import { dailyRate, dailyTraffic } from '../../support/daily.js';

function grownTo(capacity, options) {
  const logs = Float64Array.from(dailyTraffic({ days: 42, slotMinutes: 60, ...options }), Math.log);
  return growthTowards(busyTrend(logs, levelShifts(logs), 0.9), capacity && 3600 * capacity);
}

it('gives the growth, and a range that holds the day on which it fills the link', () => {
  // The evening peak of 1000 grows by 1% a day, so it reaches 2500 on day 91.6, 49.6 days after the last.
  const { growth, daysUntilFull } = grownTo(2500, { growth: 0.01 });
  expect(growth.perMonth).toBeCloseTo(Math.exp(0.3), 1.3);
  expect(Math.abs(growth.daysUntilFull - 49.6)).toBeLessThan(5);
  const { low, high } = daysUntilFull;
  expect([low < 49.6, low > 25, high > 49.6, high < 120]).toEqual([true, true, true, true]);
  expect(grownTo(1000, { growth: 0.01 })).toMatchObject({
    growth: { daysUntilFull: 0 },
    daysUntilFull: { low: 0, high: 0 },
  });
});

it('gives no date to a shrinking link, or to one with no capacity', () => {
  for (const { growth, daysUntilFull } of [grownTo(2500, { growth: -0.01 }), grownTo(null, { growth: 0.01 })])
    expect([growth.daysUntilFull, daysUntilFull]).toEqual([null, null]);
});

it.each([3.3, 9.5, 20, 33.9, 40.5])('takes a shift on day %d for no growth', (day) => {
  const { growth } = grownTo(2500, { rate: (hours) => dailyRate(hours) * (hours > 24 * day ? 1.5 : 1) });
  expect(growth.perMonth).toBeCloseTo(1, 1);
  expect([growth.low < 1, growth.high > 1]).toEqual([true, true]);
});

it('takes a step every fortnight for growth', () => {
  const { growth } = grownTo(9000, {
    days: 56,
    rate: (hours) => dailyRate(hours) * 1.3 ** Math.floor(hours / 336 + 0.5),
  });
  expect(growth.perMonth).toBeGreaterThan(1.2);
});

it('has a range that is all but open after a week, and narrows with time', () => {
  const widths = [7, 14, 56]
    .map((days) => grownTo(2500, { days, noise: 0.1 }).growth)
    .map(({ low, high }) => high / low);
  expect([widths[0] > 5, widths[1] < widths[0] / 2, widths[2] < 1.15]).toEqual([true, true, true]);
});

it.each([0.01, 0.02])('holds the true growth about nine times in ten, where the level wanders by %d', (wander) => {
  const held = Array.from({ length: 120 }, (_, seed) => {
    const growth = (seed % 4) / 200;
    const { low, high } = grownTo(null, { days: 28, seed, noise: 0.15, growth, wander }).growth;
    return low <= Math.exp(30 * growth) && Math.exp(30 * growth) <= high;
  });
  const share = held.filter(Boolean).length / held.length;
  expect([share > 0.8, share < 0.99]).toEqual([true, true]);
});
