import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { seededRandom } from '../../src/numeric/random.js';
import { evaluate } from '../../src/queue/evaluate.js';
import { measuredCounts } from '../../src/queue/replay.js';
import { simulateQueue } from '../support/simulate-queue.js';
import { series, walkQueue } from './walk.js';

describe('evaluate', () => {
  const counts = Float64Array.of(5, 0, 0, 4, 4);
  const readings = { sizes: [0, 2, 4], percentiles: [0, 50, 80, 100] };

  it('follows queues worked out on paper', () => {
    // At a service of 2 the queue runs 3, 1, 0, 2, 4.
    expect(evaluate(counts, { service: 2, buffer: 2 }, readings)).toEqual({
      overflow: 0.4,
      loss: 0,
      mean: 2,
      tail: [0.8, 0.4, 0],
      rises: [2, 2, 0],
      delay: [0, 1, 1.5, 2],
    });
    // Held to 2 it runs 2, 0, 0, 2, 2, and loses 1 and 2.
    expect(evaluate(counts, { service: 2, buffer: 2, finite: true }, readings)).toMatchObject({
      overflow: 0.4,
      loss: 3 / 13,
      mean: 1.2,
      delay: [0, 1, 1, 1],
    });
  });

  it('drains a queue by the service that follows, and by its mean beyond the last slot', () => {
    // The queue runs 4, 4, 0, 3, 5, and takes 1.5, 0.5, 0, 1 + 1 / 2.4 and 5 / 2.4 slots to send.
    const queue = { service: Float64Array.of(1, 0, 8, 1, 2), buffer: 0 };
    const { delay } = evaluate(counts, queue, { percentiles: [20, 40, 60, 80, 100] });
    [0, 0.5, 1 + 1 / 2.4, 1.5, 5 / 2.4].forEach((slots, index) => expect(delay[index]).toBeCloseTo(slots, 12));
  });

  it('agrees with a slot-by-slot walk: scaled, with gaps, finite or not, and with a service that varies', () => {
    const sizes = [0, 0, 0.5, 3, 3.01, 10, 10, 400];
    const shape = fc.record({ scale: fc.nat(3), gaps: fc.boolean(), varies: fc.boolean(), delays: fc.boolean() });
    const queues = fc.record({ service: fc.integer({ min: 1, max: 300 }), buffer: fc.nat(900), finite: fc.boolean() });
    const property = fc.property(series, queues, shape, (whole, constant, { scale, gaps, varies, delays }) => {
      const slots = whole.map((count, slot) => (gaps && slot % 3 === 1 ? NaN : count));
      const queue = varies ? { ...constant, service: slots.map((_, slot) => (slot % 4) * constant.service) } : constant;
      const scaled = slots.map((count) => scale * count);
      const outcome = evaluate({ slots, scale }, queue, { sizes, percentiles: delays ? [50] : [] });
      expect(outcome).toMatchObject(walkQueue(scaled, queue, sizes));
    });
    fc.assert(property, { seed: 1, numRuns: 400 });
  });

  it('takes a series longer than any live window, and a short one after it', () => {
    const random = seededRandom(3);
    const long = Float64Array.from({ length: 600_001 }, () => random.poisson(3));
    for (const slots of [long, long.subarray(0, 9), long.subarray(1)])
      expect(evaluate(slots, { service: 4, buffer: 5 }, { sizes: [0, 5] })).toMatchObject(
        simulateQueue(slots, 4, [0, 5]),
      );
  });

  it('gives no all-clear where nothing was measured', () => {
    const outcome = evaluate(Float64Array.of(NaN), { service: 1, buffer: 1 }, { sizes: [0], percentiles: [50] });
    expect(outcome).toMatchObject({ overflow: NaN, loss: NaN, mean: NaN, tail: [NaN], delay: [NaN] });
  });

  it('refuses a service that does not cover the traffic', () => {
    expect(() => evaluate(counts, { service: Float64Array.of(1), buffer: 0 })).toThrow('has 1 slots');
    expect(() => evaluate(counts, { service: counts.map(() => NaN), buffer: 0 })).toThrow('0 or more');
  });
});

it('leaves missing slots out of the measured counts', () => {
  expect(measuredCounts(Float64Array.of(NaN, 1, NaN, 0, 2))).toEqual(Float64Array.of(1, 0, 2));
  expect(measuredCounts(Float64Array.of(1, 0, NaN))).toEqual(Float64Array.of(1, 0));
});
