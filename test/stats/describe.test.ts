import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { seededRandom } from '../../src/numeric/random.js';
import { describeSample } from '../../src/stats/describe.js';
import { InputError } from '../../src/units/input-error.js';
import { exactFgn } from '../support/exact-fgn.js';
import { expectNear } from '../support/expect-near.js';
import { ar1, codes, fromSlots, lose } from './sources.js';

function numbersIn(value) {
  if (typeof value === 'number') return [value];
  return value && typeof value === 'object' ? Object.values(value).flatMap(numbersIn) : [];
}

function expectSound(counts) {
  const sample = describeSample(counts);
  const numbers = numbersIn({ ...sample, counts: null, median: sample.quantile(0.5) });
  expect(numbers.filter((number) => !Number.isFinite(number))).toEqual([]);
  expect(sample.autocorrelation.every((value) => Math.abs(value) <= 1 + 1e-9)).toBe(true);
  if (sample.hurst) {
    const { low, value, high } = sample.hurst;
    expect(0 <= low && low <= value && value <= high && high <= 1).toBe(true);
  } else {
    expect(codes(sample).some((code) => ['too-short', 'constant', 'deterministic'].includes(code))).toBe(true);
  }
  return sample;
}

describe('the marginal', () => {
  it('has the moments and quantiles worked out by hand', () => {
    // Deviations from the mean of 4 are −3, −2, −1 and 6.
    const sample = describeSample(Float64Array.of(NaN, 10, 2, NaN, 1, 3));
    expect(sample).toMatchObject({ measured: 4, mean: 4, variance: 12.5 });
    expectNear(sample.skewness, 45 / 12.5 ** 1.5, 1e-12);
    expect([0, 0.5, 0.75, 1].map(sample.quantile)).toEqual([1, 2.5, 4.75, 10]);
  });

  it('keeps a small spread on a level of 1e18', () => {
    // Doubles near 1e18 are 128 apart, so the raised counts are exact.
    const low = exactFgn(0.8, 3000, seededRandom(1)).map((value) => 128 * Math.round(3 * value));
    const [plain, raised] = [low, low.map((count) => count + 1e18)].map(describeSample);
    expectNear(raised.variance, plain.variance, 1e-9);
    expectNear(raised.skewness, plain.skewness, 1e-9);
    expectNear(raised.varianceTime[5].variance, plain.varianceTime[5].variance, 1e-9);
    expectNear(raised.hurst.whittle, plain.hurst.whittle, 1e-9);
  });
});

describe('awkward windows', () => {
  it.each([0, 0.1, 1e18])('names a constant %d', (level) => {
    const sample = expectSound(new Float64Array(1000).fill(level));
    expect(sample).toMatchObject({ mean: level, variance: 0, skewness: null, hurst: null, lowFrequencyShare: null });
    expect(codes(sample)).toEqual(['constant']);
  });

  it.each([1, 2, 3, 16, 127, 128, 511])('names a window of %d slots as too short', (length) => {
    expect(codes(expectSound(ar1(0.5, seededRandom(length), length)))).toContain('too-short');
  });

  it('refuses a window with nothing measured', () => {
    expect(() => describeSample(new Float64Array())).toThrow(InputError);
    expect(() => describeSample(Float64Array.of(NaN, NaN))).toThrow(InputError);
  });

  it.each([
    ['a ramp', (slot) => slot, ['trend', 'deterministic']],
    ['a step', (slot) => (slot < 700 ? 5 : 9), ['level-shift', 'deterministic']],
    ['an alternation', (slot) => slot % 2, ['deterministic']],
    ['a pulse every 12 slots', (slot) => (slot % 12 === 0 ? 7 : 0), ['deterministic']],
  ])('gives no H for %s', (_, countAt, expected) => {
    const sample = expectSound(fromSlots(2048, countAt));
    expect(sample.hurst).toBeNull();
    expect(codes(sample)).toEqual(expected);
  });

  it('gives only finite numbers, and leaves the counts alone, whatever the shape and the loss', () => {
    const shapes = [
      (slot, size, random) => random.poisson(1 / size),
      (slot, size, random) => random.uniform() ** -2,
      (slot, size) => (slot === size ? 1 : 0),
      (slot, size) => slot % size,
      (slot, size) => (slot > size ? 1 : 0),
      (slot, size) => 1 + Math.sin(slot / size),
      (slot, size, random) => slot * slot + random.uniform(),
    ];
    const losses = [
      (counts) => counts,
      (counts, size, random) => lose(counts, random.uniform(), random, size),
      (counts, size) => counts.map((count, slot) => (slot % (1 + (size % 7)) === 0 ? count : NaN)),
      (counts, size) => counts.fill(NaN, size, counts.length - size),
    ];
    const property = fc.property(
      fc.integer({ min: 1, max: 2500 }),
      fc.integer({ min: 1, max: 200 }),
      fc.constantFrom(...shapes),
      fc.constantFrom(...losses),
      fc.constantFrom(1e-6, 1, 1e18),
      (length, size, shape, loss, scale) => {
        const random = seededRandom(length);
        const complete = fromSlots(length, (slot) => scale * shape(slot, size, random));
        const counts = loss(complete, size, random);
        fc.pre(!counts.every(Number.isNaN));
        const before = counts.join();
        expectSound(counts);
        expect(counts.join()).toBe(before);
      },
    );
    fc.assert(property, { seed: 1, numRuns: 300 });
  });
});
