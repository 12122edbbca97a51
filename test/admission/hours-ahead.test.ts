import fc from 'fast-check';
import { expect, it } from 'vitest';
import { hoursSpanned, replaceHorizon } from '../../src/admission/hours-ahead.js';
import { Multiplexer } from '../../src/admission/multiplex.js';
import { ReservedLoad } from '../../src/admission/reserved.js';

const [MINUTE, HOUR, DAY] = [60_000, 3_600_000, 86_400_000];
const hourAt = (hour) => ({ start: hour * HOUR, safeCapacity: 1 });
const OUTLOOK = { thisHour: hourAt(0), hours: Array.from({ length: 24 }, (_, lead) => hourAt(lead + 1)) };
const lasting = (ms) => ({ from: 20 * MINUTE, to: 20 * MINUTE + ms });

it('spans every hour that a flow touches, from the one under way', () => {
  const startsOf = (ms) => hoursSpanned(OUTLOOK, 9, lasting(ms)).map(({ start }) => start / HOUR);
  expect([40 * MINUTE, 41 * MINUTE, 2 * HOUR].map(startsOf)).toEqual([[0], [0, 1], [0, 1, 2]]);
  expect(startsOf(9 * DAY)).toHaveLength(25);
});

it('adds the growth until a flow ends, at its quickest', () => {
  const lastOf = (ms) =>
    hoursSpanned({ ...OUTLOOK, growth: { low: 1.1 }, daysUntilFull: { low: 5, high: 50 } }, 9, lasting(ms)).at(-1);
  expect(lastOf(DAY)).toEqual(hourAt(24));
  expect([2.5 * DAY, 6 * DAY].map((ms) => lastOf(ms).safeCapacity)).toEqual([5, 9]);
});

it.each([
  ['hours within a longer horizon', OUTLOOK, 3 * HOUR, DAY, true],
  ['hours that reach past the horizon', OUTLOOK, 3 * HOUR, 2 * HOUR, false],
  ['a horizon finer than an hour', OUTLOOK, MINUTE, 50 * MINUTE, false],
  ['a flow that outlasts the outlook', OUTLOOK, 2 * DAY, 3 * DAY, false],
  ['an outlook without the hour under way', { hours: OUTLOOK.hours }, 3 * HOUR, DAY, false],
  ['no outlook', null, 3 * HOUR, DAY, false],
])('sets the horizon aside, or not, for %s', (_, outlook, ms, horizonMs, expected) => {
  expect(replaceHorizon(hoursSpanned(outlook, 9, lasting(ms)), lasting(ms), horizonMs)).toBe(expected);
});

it('books in each hour the flows that stand and last into it', () => {
  const multiplexer = new Multiplexer({ slotSeconds: 300, horizon: 12, target: 0.01, capacity: 1e4, buffer: 0 });
  const ends = fc.option(fc.integer({ min: 1, max: 30 * HOUR }), { nil: undefined });
  const flow = fc.record({ count: fc.integer({ min: 1, max: 9 }), ends, released: fc.boolean() });
  const property = fc.property(fc.array(flow), (flows) => {
    const reserved = new ReservedLoad(multiplexer);
    const all = flows.map((each) => ({ ...each, since: 0, profile: { rate: 1, peak: 1, burst: null } }));
    for (const each of all) reserved.add(each);
    for (const each of all) if (each.released) reserved.remove(each);
    for (const { start, booked } of reserved.bookedIn(OUTLOOK.hours)) {
      const there = all.filter(({ released, ends = Infinity }) => !released && ends > start);
      expect(booked.mean).toBe(there.reduce((sum, { count }) => sum + count, 0));
    }
  });
  fc.assert(property, { seed: 1, numRuns: 30 });
});
