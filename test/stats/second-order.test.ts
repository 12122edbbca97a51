import { describe, expect, it } from 'vitest';
import { seededRandom } from '../../src/numeric/random.js';
import { describeSample } from '../../src/stats/describe.js';
import { exactFgn } from '../support/exact-fgn.js';
import { expectNear } from '../support/expect-near.js';
import { ar1, average, codes, fromSlots, lose, mmpp, WINDOW } from './sources.js';

describe.each([5, 300, 663, 1024, 2000, 3000])('a window of %d slots, against direct sums', (length) => {
  const counts = ar1(0.8, seededRandom(length), length);
  const sample = describeSample(counts);

  it('has the autocorrelation', () => {
    const deviations = counts.map((count) => count - sample.mean);
    const sum = (lag) => deviations.subarray(lag).reduce((total, value, slot) => total + value * deviations[slot], 0);
    expect(sample.autocorrelation).toHaveLength(Math.min(length, 257));
    sample.autocorrelation.forEach((value, lag) => expect(value).toBeCloseTo(sum(lag) / sum(0), 10));
  });

  it('has the variance of block totals', () => {
    for (const { slots, variance } of sample.varianceTime) {
      const block = (index) => slots * average(counts.subarray(index * slots, (index + 1) * slots));
      const totals = fromSlots(Math.floor(length / slots), block);
      const mean = average(totals);
      expectNear(variance, average(totals.map((total) => (total - mean) ** 2)), 1e-9);
    }
  });

  it('has a spectrum that integrates to the variance', () => {
    expectNear(average(sample.spectrum.map(({ power }) => power)) / 2, sample.variance, 1e-9);
  });
});

it('takes the autocorrelation from the pairs that were measured', () => {
  const random = seededRandom(5);
  const counts = lose(ar1(0.8, random, 1000), 0.4, random)
    .fill(0, 0, 1)
    .fill(0, -1);
  const { mean, autocorrelation } = describeSample(counts);
  for (const lag of [1, 7, 256]) {
    const pairs = Array.from(counts.subarray(lag), (count, slot) => [count - mean, counts[slot] - mean]);
    const measured = pairs.filter((pair) => !pair.some(Number.isNaN));
    const products = average(measured.map(([one, other]) => one * other));
    const squares = average(measured.flat().map((value) => value ** 2));
    expect(autocorrelation[lag]).toBeCloseTo((products / squares) * (1 - lag / 1000), 10);
  }
});

describe('the spectrum', () => {
  it('is that of AR(1) in closed form', () => {
    const { spectrum, lowFrequencyShare } = describeSample(ar1(0.8, seededRandom(1), 400_000));
    expect(spectrum).toHaveLength(256);
    for (const { frequency, power } of spectrum) {
      expectNear(power, (2 * 0.36) / (1.64 - 1.6 * Math.cos(2 * Math.PI * frequency)), 0.2);
    }
    // The density's integral up to 1/64.
    expectNear(lowFrequencyShare, (2 / Math.PI) * Math.atan(9 * Math.tan(Math.PI / 64)), 0.04);
  });
});

describe('peakedness', () => {
  it('is 1 for Poisson counts', () => {
    const random = seededRandom(2);
    const { peakedness } = describeSample(fromSlots(50_000, () => random.poisson(3)));
    expect(peakedness).toHaveLength(6);
    for (const { value } of peakedness) expectNear(value, 1, 0.06);
  });

  it('is that of an MMPP in closed form', () => {
    // 1 + (variance of the rate / mean rate) / (service rate + rate at which the state is forgotten).
    const { peakedness } = describeSample(mmpp([2, 10], [0.05, 0.05], seededRandom(3), 100_000));
    for (const { serviceRate, value } of peakedness) {
      expectNear(value, 1 + 16 / 6 / (serviceRate - Math.log(0.9)), 0.05);
    }
  });
});

describe('missing slots, against the complete series', () => {
  // Each window loses its own information, so it is the mean over windows that shows a bias.
  const random = seededRandom(4);
  const windows = Array.from({ length: 30 }, () => exactFgn(0.8, WINDOW, random).map((value) => 100 + 10 * value));
  const complete = windows.map(describeSample);
  const STATISTICS = [
    [0.005, ({ mean }) => mean],
    [0.015, ({ variance }) => variance],
    [0.005, ({ quantile }) => quantile(0.9)],
    [0.02, ({ autocorrelation }) => autocorrelation[1]],
    [0.06, ({ autocorrelation }) => autocorrelation[10]],
    [0.04, ({ varianceTime }) => varianceTime[4].variance],
    [0.1, ({ varianceTime }) => varianceTime[7].variance],
    [0.03, ({ spectrum }) => average(spectrum.slice(128).map(({ power }) => power))],
    [0.06, ({ lowFrequencyShare }) => lowFrequencyShare],
    [0.04, ({ peakedness }) => peakedness[2].value],
    [0.01, ({ hurst }) => hurst.value],
    [0.01, ({ hurst }) => hurst.whittle],
    [0.015, ({ hurst }) => hurst.wavelet],
  ];

  it.each([
    ['10% scattered', (counts) => lose(counts, 0.1, random)],
    ['50% scattered', (counts) => lose(counts, 0.5, random)],
    ['30% in runs of 100', (counts) => lose(counts, 0.3, random, 100)],
    ['every fourth', (counts) => counts.map((count, slot) => (slot % 4 === 0 ? NaN : count))],
    ['two long gaps', (counts) => counts.slice().fill(NaN, 0, 700).fill(NaN, 3000, 5000)],
  ])('%s', (_, loss) => {
    const lossy = windows.map(loss).map(describeSample);
    for (const [tolerance, statistic] of STATISTICS) {
      expectNear(average(lossy.map(statistic)), average(complete.map(statistic)), tolerance);
    }
    expect(lossy.flatMap(({ periods }) => periods)).toEqual([]);
    expect(lossy.every((sample) => codes(sample).includes('missing-slots'))).toBe(true);
  });
});
