import fc from 'fast-check';
import { expect, it } from 'vitest';
import { LEAD_IN, pollSlots, slotsEnd } from '../../../src/sources/prometheus/poll-slots.js';
import { slotWidth, spansFor } from '../../../src/sources/prometheus/slot-width.js';

const SLOT = 60_000;
const running = (steps, start) =>
  steps.map(
    (
      (total) => (step) =>
        (total += step)
    )(start),
  );
const slotsOf = (times, values, first = slotsEnd(times[0], SLOT)) => [
  ...pollSlots({ times, values }, { pollMs: SLOT }, first, slotsEnd(times.at(-1), SLOT)).counts,
];

it('keeps each poll whole, and so its peak, at any phase', () => {
  const amounts = fc.array(fc.integer({ min: 0, max: 1e9 }), { minLength: 1 });
  fc.assert(
    fc.property(amounts, fc.integer({ min: 0, max: SLOT }), (steps, phase) => {
      const times = [0, ...steps].map((_, poll) => 1e12 + phase + poll * SLOT);
      expect(slotsOf(times, running([0, ...steps], 5))).toEqual(steps);
    }),
    { seed: 1 },
  );
});

it('reads a steady rate as steady under jitter', () => {
  fc.assert(
    fc.property(fc.array(fc.integer({ min: 0.6 * SLOT, max: 1.4 * SLOT }), { minLength: 5 }), (gaps) => {
      const times = running(gaps, 1e12);
      for (const count of slotsOf(times, running(gaps, 0))) expect(count).toBeCloseTo(SLOT, 6);
    }),
    { seed: 2 },
  );
});

it('gives the same slots from wherever it reads, through missed polls and resets', () => {
  const poll = fc.tuple(fc.integer({ min: 1000, max: 1.7 * SLOT }), fc.integer({ min: -100, max: 1000 }));
  fc.assert(
    fc.property(fc.array(poll, { minLength: 30, maxLength: 60 }), fc.nat(5), (polls, skipped) => {
      const times = running(
        polls.map(([gap]) => gap),
        1e12,
      );
      const values = running(
        polls.map(([, step]) => step),
        1e6,
      );
      const first = slotsEnd(times[0], SLOT) + LEAD_IN + skipped;
      fc.pre(first < slotsEnd(times.at(-1), SLOT));
      const from = times.findIndex((time) => time > (first - LEAD_IN) * SLOT);
      expect(slotsOf(times.slice(from), values.slice(from), first)).toEqual(slotsOf(times, values, first));
    }),
    { seed: 3, numRuns: 500 },
  );
});

const every = (seconds, polls) => Array(polls).fill(seconds);
it.each([
  ['two polls', [60, 60], undefined],
  ['a missed poll among few', [15, 15, 30, 15], 15],
  ['jitter', Array.from({ length: 99 }, (_, poll) => 300 + 20 * Math.sin(poll)), 300],
  ['a long outage', [...every(60, 100), 86_400, ...every(60, 3)], 60],
  ['polls that became quicker', [...every(300, 1000), ...every(15, 1000)], 300],
  ['polls that were briefly slower', [...every(300, 20), ...every(15, 10_000)], 15],
  ['polls that have just become slower', [...every(15, 10_000), ...every(300, 8)], 300],
])('chooses the slot width for %s', (_, gaps, seconds) => {
  const times = running(gaps, 0).map((time) => Math.round(1000 * time));
  expect(slotWidth([{ times, values: times }])).toBe(seconds && 1000 * seconds);
});

it('chooses a horizon that can show the default target, for polls of up to five minutes', () => {
  for (const seconds of [1, 15, 30, 60, 120, 300])
    expect(spansFor(1000 * seconds).horizon).toBeGreaterThanOrEqual(1000);
  expect([60, 900, 3600].map((seconds) => (spansFor(1000 * seconds).horizon * seconds) / 3600)).toEqual([24, 24, 24]);
});
