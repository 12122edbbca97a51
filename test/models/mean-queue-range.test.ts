import { describe, expect, it } from 'vitest';
import { lowFrequencyWarning, meanQueueRange } from '../../src/models/mean-queue-range.js';
import { mmpp2 } from '../../src/models/mmpp2/index.js';
import { seededRandom } from '../../src/numeric/random.js';
import { describeSample } from '../../src/stats/describe.js';
import { expectNear } from '../support/expect-near.js';
import { simulateQueue } from '../support/simulate-queue.js';

const sampleOf = (spec, slots) =>
  describeSample(mmpp2.create({ kind: 'mmpp2', ...spec }).generate(slots, seededRandom(1)));
const twinA = { rates: [0, 0.9], alpha: 2 / 45, beta: 1 / 18 };
const twinB = { rates: [0.32, 2.9], alpha: 0.00310077519, beta: 0.09689922481 };

/** An endless window with exactly these statistics. Its one count leaves a queue of `seen` at capacity 1. */
function exactSample(mean, rateVariance, decay, seen) {
  const varianceTime = Array.from({ length: 16 }, (_, octave) => {
    const slots = 2 ** octave;
    let variance = slots * (mean + rateVariance);
    for (let lag = 1; lag < slots; lag++) variance += 2 * (slots - lag) * rateVariance * decay ** lag;
    return { slots, variance };
  });
  return {
    counts: Float64Array.of(1 + seen),
    measured: 1e16,
    mean,
    variance: mean + rateVariance,
    skewness: 0,
    varianceTime,
  };
}

describe('the range of mean queue', () => {
  // Hajek and He's Figures 3, 6 and 7, from an independent exact solution and from the limit's closed form.
  it.each([
    [0.25, 0.0625, 0.9, 0.11718, 0.83333],
    [0.4, 0.2, 0.9, 0.81278, 3.3],
    [0.2, 0.1, 0.998, 0.23176, 62.4625],
  ])('at mean %f, rate variance %f and decay %f is %f to %f', (mean, rateVariance, decay, low, high) => {
    const range = meanQueueRange(exactSample(mean, rateVariance, decay, 2 * low), 1);
    expectNear(range.low, low, 1e-4);
    expectNear(range.high, high, 1e-4);
  });

  it.each([twinA, twinB])("holds both twins' mean queues, from the counts of $rates", (twin) => {
    const sample = sampleOf(twin, 262_144);
    const range = meanQueueRange(sample, 1);
    expect(range.low).toSatisfy((low) => low > 0.6 && low < 0.812784);
    expect(range.high).toSatisfy((high) => high > 2.586922 && high < 4.5);
    expect(lowFrequencyWarning(sample, range).code).toBe('low-frequency-power');
    expect(lowFrequencyWarning(sample, { low: 2, high: 9 }).message).toContain('up to 4.5 times apart');
    expect(lowFrequencyWarning(sample, { low: 6.66e-12, high: 586 }).message).toContain('far apart');
    expect(lowFrequencyWarning(sample, null).code).toBe('low-frequency-power');
  });

  it('is the same in bytes as in packets', () => {
    const packets = meanQueueRange(sampleOf(twinA, 65_536), 1);
    const bytes = meanQueueRange(sampleOf({ ...twinA, scale: 1500 }, 65_536), 1500);
    expectNear(bytes.low, 1500 * packets.low, 0.05);
    expectNear(bytes.high, 1500 * packets.high, 0.05);
  });

  it("holds the window's own queue where no two-state source has its autocorrelation", () => {
    const counts = new Float64Array(4096).map((_, slot) => (slot % 12 ? 8000 : 60_000));
    const { low, high } = meanQueueRange(describeSample(counts), 15_000);
    expect(simulateQueue(counts, 15_000).mean).toSatisfy((seen) => low <= seen && seen <= high);
  });

  it('is narrow, with no warning, for Poisson counts', () => {
    const sample = sampleOf({ rates: [0.5, 0.5], alpha: 0.5, beta: 0.5 }, 65_536);
    const range = meanQueueRange(sample, 1);
    for (const end of [range.low, range.high]) expectNear(end, 0.25, 0.06);
    expect([lowFrequencyWarning(sample, range), lowFrequencyWarning(sample, null)]).toEqual([null, null]);
  });

  it('is null under overload, and for constant counts', () => {
    expect(meanQueueRange(sampleOf(twinA, 4096), 0.3)).toBeNull();
    expect(meanQueueRange(describeSample(new Float64Array(1024).fill(3)), 5)).toBeNull();
  });
});
