import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { seededRandom } from '../../src/numeric/random.js';
import { measuredCounts, neededCapacity, replayQueue } from '../../src/queue/replay.js';
import { expectNear } from '../support/expect-near.js';
import { simulateQueue } from '../support/simulate-queue.js';

const series = fc
  .array(fc.oneof(fc.constant(0), fc.nat(5), fc.nat(1000)), { minLength: 1, maxLength: 200 })
  .map((counts) => Float64Array.from(counts));

describe('replayQueue', () => {
  it('follows a queue worked out on paper', () => {
    // At capacity 2 the queue runs 3, 1, 0, 2, 4.
    const { mean, tail, rises } = replayQueue(Float64Array.of(5, 0, 0, 4, 4), 2, [0, 2, 4]);
    expect({ mean, tail, rises }).toEqual({ mean: 2, tail: [0.8, 0.4, 0], rises: [2, 2, 0] });
  });

  it("agrees with Lindley's recursion, at any scale and with repeated buffers", () => {
    const buffers = [0, 0, 1, 10, 10, 500];
    const property = fc.property(series, fc.integer({ min: 1, max: 300 }), fc.nat(3), (counts, capacity, scale) => {
      const scaled = counts.map((count) => scale * count);
      expect(replayQueue(counts, capacity, buffers, scale)).toMatchObject(simulateQueue(scaled, capacity, buffers));
    });
    fc.assert(property, { seed: 1 });
  });

  it('counts the rises and the loss of a finite queue as a slot-by-slot walk does', () => {
    const buffers = [0, 0.5, 3, 3.01, 400];
    const property = fc.property(series, fc.integer({ min: 1, max: 300 }), fc.nat(900), (counts, capacity, limit) => {
      const rises = buffers.map(() => 0);
      let [queue, lost, offered] = [0, 0, 0];
      for (const count of counts) {
        const unlimited = Math.max(0, queue + count - capacity);
        const next = Math.min(unlimited, limit);
        buffers.forEach((buffer, index) => (rises[index] += Number(queue <= buffer && next > buffer)));
        [queue, lost, offered] = [next, lost + unlimited - next, offered + count];
      }
      expect(replayQueue(counts, capacity, buffers, 1, limit)).toMatchObject({
        rises,
        lossRatio: lost && lost / offered,
      });
    });
    fc.assert(property, { seed: 2 });
  });

  it('takes a series longer than any live window, and a short one after it', () => {
    const random = seededRandom(3);
    const long = Float64Array.from({ length: 600_001 }, () => random.poisson(3));
    for (const counts of [long, long.subarray(0, 9), long.subarray(1)])
      expect(replayQueue(counts, 4, [0, 5])).toMatchObject(simulateQueue(counts, 4, [0, 5]));
  });
});

describe('neededCapacity', () => {
  it("is the least capacity at which Lindley's recursion meets the target", () => {
    const targets = fc.constantFrom(1e-9, 0.01, 0.1, 0.29, 0.9);
    const property = fc.property(series, fc.oneof(fc.nat(3), fc.nat(3000)), targets, (counts, buffer, target) => {
      const needed = neededCapacity(counts, buffer, target);
      expect(simulateQueue(counts, needed + 1e-7, [buffer]).tail[0]).toBeLessThanOrEqual(target);
      if (needed > 0) expect(simulateQueue(counts, needed - 1e-7, [buffer]).tail[0]).toBeGreaterThan(target);
    });
    fc.assert(property, { seed: 2, numRuns: 500 });
  });

  it('scales with the unit, up to a terabyte a slot', () => {
    const random = seededRandom(3);
    const counts = Float64Array.from({ length: 100_000 }, () => random.exponential());
    const large = counts.map((count) => count * 1e12);
    expectNear(neededCapacity(large, 5e12, 1e-3), 1e12 * neededCapacity(counts, 5, 1e-3), 1e-8);
  });

  it('is 0 with no traffic', () => {
    expect(neededCapacity(new Float64Array(100), 0, 1e-3)).toBe(0);
    expect(neededCapacity(new Float64Array(), 0, 1e-3)).toBe(0);
  });
});

it('leaves missing slots out of the measured counts', () => {
  expect(measuredCounts(Float64Array.of(NaN, 1, NaN, 0, 2))).toEqual(Float64Array.of(1, 0, 2));
});
