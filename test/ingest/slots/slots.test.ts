import fc from 'fast-check';
import { expect, test } from 'vitest';
import { advanceCounter, coarseCounterWarning, newCounter } from '../../../src/ingest/slots/counter.js';
import { newGrid, spread, takeSlots } from '../../../src/ingest/slots/grid.js';
import { seededRandom } from '../../../src/numeric/random.js';

/** Polls once a second, through JSON each time, as a restart would. */
function poll(values, rules = {}) {
  let counter = newCounter();
  const amounts = values.flatMap((value, second) => {
    counter = JSON.parse(JSON.stringify(counter));
    if (value === null) return [];
    const step = advanceCounter(counter, 1000 * second, value, { pollMs: 1000, ...rules });
    return step ? [step.fault ?? step.amount] : [];
  });
  return { amounts, counter };
}

test.each([
  ['above 2^53', [2n ** 63n + 1n, 2n ** 63n + 4n], {}, [3]],
  ['a reset', [900, 950, 20, 50], {}, [50, 'reset', 30]],
  ['a passing zero', [900, 0, 1000, 1010], {}, ['reset', 'reset', 10]],
  ['a missed poll', [0, 10, null, 30, 40], {}, [10, 'missed-poll', 10]],
  ['an undeclared wrap', [2 ** 32 - 10, 5], {}, ['reset']],
  ['a wrap that fits the line', [2 ** 32 - 10, 5], { wrap32: { mostPerSecond: 100 } }, [15]],
  ['a wrap that does not', [2 ** 31, 5], { wrap32: { mostPerSecond: 100 } }, ['reset']],
])('a counter with %s', (_, values, rules, expected) => expect(poll(values, rules).amounts).toEqual(expected));

test('a counter that moves every third poll is named, and sparse random traffic is not', () => {
  const coarse = poll(Array.from({ length: 30 }, (_, second) => 3000 * Math.floor(second / 3))).counter;
  expect(coarseCounterWarning(coarse, 1000, 1000).message).toContain('every 3 s');
  expect(coarseCounterWarning(coarse, 1000, 30_000)).toBeNull();
  const random = seededRandom(1);
  for (const rate of [0.05, 0.3, 1, 10]) {
    let total = 0;
    const { counter } = poll(Array.from({ length: 400 }, () => (total += random.poisson(rate))));
    expect(coarseCounterWarning(counter, 1000, 1000)).toBeNull();
  }
});

test('a slot that is covered only in part is missing for polls, and counted for flows', () => {
  const grid = newGrid(100, 10);
  spread(grid, 105, 125, 40);
  expect([...takeSlots(structuredClone(grid), 4, 'missing')]).toEqual([NaN, 20, NaN, NaN]);
  expect([...takeSlots(grid, 4, 'zero')]).toEqual([10, 20, 10, 0]);
});

test('a steady flow polled at any times fills every slot alike', () => {
  const pauses = fc.array(fc.double({ min: 0.5, max: 25, noNaN: true }), { minLength: 30, maxLength: 60 });
  const property = fc.property(pauses, (steps) => {
    const grid = newGrid(1.7e12, 10);
    let time = grid.origin;
    for (const step of steps) spread(grid, time, (time += step), 7 * step);
    for (const count of takeSlots(grid, Math.floor((time - grid.origin) / 10), 'missing'))
      expect(count).toBeCloseTo(70, 1);
  });
  fc.assert(property, { seed: 1 });
});
