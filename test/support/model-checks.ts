import fc from 'fast-check';
import { expect } from 'vitest';
import { findRoot } from '../../src/numeric/root.js';
import { describeSample } from '../../src/stats/describe.js';
import { simulateQueue } from './simulate-queue.js';

/** Spread evenly over orders of magnitude. */
export function logUniform(low, high) {
  return fc.noBias(fc.integer({ min: 0, max: 1000 })).map((step) => low * (high / low) ** (step / 1000));
}

/** About a known mean, so that long memory does not bias it. */
export function covarianceAt(counts, mean, lag) {
  let sum = 0;
  for (let slot = lag; slot < counts.length; slot++) sum += (counts[slot] - mean) * (counts[slot - lag] - mean);
  return sum / (counts.length - lag);
}

export function meanOf(values) {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

/** The capacity at which `tailAt(capacity)` meets `target`, for traffic with the model's mean and variance. */
function capacityFor({ mean, variance }, tailAt, target) {
  const deviation = Math.sqrt(variance);
  const gap = (capacity) => Math.log(tailAt(capacity) / target);
  return findRoot(gap, mean + deviation / 100, mean + 30 * deviation, deviation / 300);
}

export function modelCapacity(model, buffer, target) {
  return capacityFor(model, (capacity) => model.queue(capacity).tail(buffer), target);
}

export function simulatedCapacity(model, counts, buffer, target) {
  return capacityFor(model, (capacity) => simulateQueue(counts, capacity, [buffer]).tail[0], target);
}

/** The fitted model, by way of JSON and the family's own schema. */
export function fittedModel(family, counts) {
  return family.create(family.schema.parse(JSON.parse(JSON.stringify(family.fit(describeSample(counts))))));
}

/** For any of `specs`, the tail is a probability that falls with buffer and capacity, and full load is overload. */
export function expectSoundTails(family, specs) {
  const property = fc.property(specs, logUniform(0.02, 10), logUniform(0.01, 1e4), (spec, spare, size) => {
    const model = family.create(family.schema.parse({ kind: family.kind, ...spec }));
    const deviation = Math.sqrt(model.variance);
    const queueAt = (factor) => model.queue(model.mean + factor * spare * deviation);
    const buffer = size * deviation;
    const tail = queueAt(1).tail(buffer);
    expect(queueAt(1).tail(0)).toBeLessThanOrEqual(1);
    expect(queueAt(1).mean).toBeGreaterThanOrEqual(0);
    for (const lower of [queueAt(1).tail(1.2 * buffer), queueAt(1.1).tail(buffer), queueAt(1).tail(Infinity)]) {
      expect(lower).toBeGreaterThanOrEqual(0);
      expect(lower).toBeLessThanOrEqual(tail * 1.0001);
    }
    expect(model.queue(model.mean).method).toBe('overloaded');
  });
  fc.assert(property, { seed: 1, numRuns: 100 });
}

/** Whatever the window, a fit gives a reason or a valid model with a tail. */
export function expectSafeFits(family, random) {
  const windows = [
    (slot) => (slot === 500 ? 1e6 : 0),
    (slot) => (slot % 2) * 5,
    (slot) => slot,
    (slot) => (slot < 1000 ? 5 : 50) + random.poisson(3),
    () => Number(random.uniform() < 0.01),
    () => (random.uniform() < 0.8 ? NaN : random.poisson(4)),
    () => random.uniform() / 1000,
    () => 1e12 + random.poisson(5),
    () => 1e12 * random.exponential(),
  ];
  for (const countAt of windows) {
    const counts = new Float64Array(4096).map((_, slot) => countAt(slot));
    const { unfit } = family.fit(describeSample(counts));
    if (unfit) {
      expect(unfit).toMatch(/\w+ \w+/);
      continue;
    }
    const model = fittedModel(family, counts);
    const tail = model.queue(model.mean + Math.sqrt(model.variance)).tail(model.mean);
    expect(tail).toBeGreaterThanOrEqual(0);
    expect(tail).toBeLessThanOrEqual(1);
  }
}
