/** The true H of each source is that of its generator. bench/hurst-accuracy.ts runs more of each. */
import { describe, expect, it } from 'vitest';
import { seededRandom } from '../../../src/numeric/random.js';
import { describeSample } from '../../../src/stats/describe.js';
import { exactFgn } from '../../support/exact-fgn.js';
import { ar1, average, codes, mmpp, poissonFgn, sessions, shifted, tilted, video, white, WINDOW } from '../sources.js';

function study(runs, source) {
  const random = seededRandom(runs);
  const samples = Array.from({ length: runs }, () => describeSample(source(random)));
  const mean = (measure) => average(samples.map((sample) => measure(sample.hurst, codes(sample))));
  return {
    mean,
    error: (field, truth) => Math.sqrt(mean((hurst) => (hurst[field] - truth) ** 2)),
    coverage: (truth) => mean(({ low, high }) => low <= truth && truth <= high),
    warned: (code) => mean((_, warnings) => warnings.includes(code)),
  };
}

describe('exact fGn', () => {
  it.each([0.55, 0.7, 0.8, 0.9])('is recovered at H %d, in a narrow interval and with few warnings', (truth) => {
    const { mean, error, coverage } = study(60, (random) => exactFgn(truth, WINDOW, random));
    expect(error('whittle', truth)).toBeLessThanOrEqual(0.009);
    expect(error('wavelet', truth)).toBeLessThan(0.025);
    expect(coverage(truth)).toBeGreaterThanOrEqual(0.9);
    expect(mean(({ low, high }) => high - low)).toBeLessThan(0.1);
    expect(mean((_, warnings) => warnings.length > 0)).toBeLessThan(0.07);
  });

  it.each([
    [0.3, 3000],
    [0.8, 663],
    [0.8, 4097],
  ])('has no bias at H %d over %d slots', (truth, length) => {
    const { mean, coverage } = study(40, (random) => exactFgn(truth, length, random));
    expect(Math.abs(mean(({ whittle }) => whittle) - truth)).toBeLessThan(0.01);
    expect(coverage(truth)).toBeGreaterThanOrEqual(0.9);
  });
});

describe('traffic that is not fGn', () => {
  it.each([
    ['Poisson counts at an fGn rate', 0.85, (random) => poissonFgn(0.85, 20, 5, random)],
    ['heavy-tailed sessions', 0.8, (random) => sessions(1.4, 1, 2, random)],
    ['video', 0.8, (random) => video(0.8, random)],
  ])('stays within the interval: %s', (_, truth, source) => {
    const { coverage, error } = study(20, source);
    expect(coverage(truth)).toBeGreaterThanOrEqual(0.9);
    expect(error('value', truth)).toBeLessThan(0.08);
  });
});

describe('what passes for long memory', () => {
  it.each([
    ['trend', 'small', 0.5, (random) => tilted(white(random), 0.5)],
    ['trend', 'steep', 0.7, (random) => tilted(exactFgn(0.7, WINDOW, random), -100)],
    ['level-shift', 'small', 0.5, (random) => shifted(white(random), 0.3, 0.5)],
    ['level-shift', 'early', 0.5, (random) => shifted(white(random), -1000, 0.01)],
    ['level-shift', 'late', 0.7, (random) => shifted(exactFgn(0.7, WINDOW, random), 3, 0.97)],
  ])('a %s (%s) is named and resisted', (code, _, truth, source) => {
    const { warned, error } = study(10, source);
    expect(warned(code)).toBe(1);
    expect(error('value', truth)).toBeLessThan(0.03);
  });

  it.each([
    ...[0.3, 0.6, 0.9, 0.99].map((decay) => [`AR(1) ${decay}`, (random) => ar1(decay, random)]),
    ['a quick MMPP', (random) => mmpp([5, 20], [0.01, 0.1], random)],
    ['a slow MMPP', (random) => mmpp([2, 4], [0.002, 0.002], random)],
  ])('%s is named, and the interval holds 0.5', (_, source) => {
    const { warned, coverage } = study(30, source);
    expect(warned('short-range-correlation')).toBe(1);
    expect(warned('level-shift')).toBeLessThan(0.05);
    expect(coverage(0.5)).toBe(1);
  });

  it('says where the level shifts, counting missing slots', () => {
    const counts = shifted(white(seededRandom(1)), 20, 0.25).fill(NaN, 0, 100);
    const { message } = describeSample(counts).warnings.find(({ code }) => code === 'level-shift');
    expect(message).toMatch(/rises by 20 a slot at slot 2048 /);
  });

  it('names an H at its bound', () => {
    // The differences of white noise are the limit of fGn as H falls to 0.
    const noise = white(seededRandom(2), WINDOW + 1);
    const sample = describeSample(noise.subarray(1).map((value, slot) => value - noise[slot]));
    expect(codes(sample)).toContain('hurst-at-bound');
    expect(codes(sample)).not.toContain('level-shift');
  });
});
