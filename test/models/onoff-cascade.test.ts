import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { onoffCascade } from '../../src/models/onoff-cascade/index.js';
import { seededRandom } from '../../src/numeric/random.js';
import { describeSample } from '../../src/stats/describe.js';
import { expectNear } from '../support/expect-near.js';
import { expectSafeFits, expectSoundTails, logUniform } from '../support/model-checks.js';
import { simulateQueue } from '../support/simulate-queue.js';
import { expectRoundTrip, refusedFields } from '../support/source-checks.js';

const cascade = (spec) => onoffCascade.create(onoffCascade.schema.parse({ kind: 'onoff-cascade', ...spec }));
const detailsOf = (model, capacity = null) => model.details({ times: [], capacity });

describe('statistics', () => {
  it("match an independent evaluation of Daniëls and Blondia's formulas", () => {
    const model = cascade({ a: 5, b: 2, p: 0.5 });
    expectNear(model.hurst, 0.621765, 1e-6);
    expectNear(model.mean, 0.38225, 1e-6);
    const covariances = model.autocovariance(100);
    [0.105502, 0.0405666, 0.00942468].forEach((value, power) => expectNear(covariances[10 ** power], value, 5e-6));
    const { sourceIdcLimits, ...rest } = detailsOf(model);
    [1.277778, 4.1, 12.401235].forEach((value, source) => expectNear(sourceIdcLimits[source], value, 1e-6));
    expect(rest).toEqual({ longRangeDependent: true, idcLimit: null });
  });

  it.each([
    { a: 5, b: 2, p: 0.8, sources: 3, scale: 7, base: 2 },
    { a: 3, b: 2.7, p: 0.5 },
  ])('without long memory have the IDC limit that the covariances sum to: %j', (spec) => {
    const model = cascade(spec);
    const sum = model.autocovariance(3000).reduce((total, covariance) => total + 2 * covariance, -model.variance);
    expectNear(detailsOf(model).idcLimit, sum / model.mean, 1e-9);
    expect([model.hurst, detailsOf(model).longRangeDependent]).toEqual([0.5, false]);
  });
});

describe('the queue', () => {
  // From an independent exact solution.
  it.each([
    [2, 0.284392, 0.000255116],
    [3, 1.163934, 0.0281944],
    [4, 2.808416, 0.0795237],
    [5, 5.234888, 0.119415],
  ])('of %i sources has mean %f and tail %f', (sources, mean, tail) => {
    const queue = cascade({ a: 5, b: 2, p: 0.8, sources }).queue(1);
    expectNear(queue.mean, mean, 2e-6);
    expectNear(queue.tail(10), tail, 5e-6);
  });

  it('of 10 sources agrees with an independent simulation of 3e8 slots', () => {
    const queue = cascade({ a: 5, b: 2, p: 0.5, sources: 10 }).queue(1);
    expect(queue.method).toBe('matrix-analytic-time-scales');
    expectNear(queue.mean, 0.692, 0.05);
    [0.1299, 0.01237, 0.000592].forEach((tail, index) => expectNear(queue.tail([0, 10, 100][index]), tail, 0.05));
  });

  it('of infinitely many, with short memory, agrees with simulation', () => {
    const model = cascade({ a: 3, b: 2.5, p: 0.9, scale: 100, base: 50 });
    const [queue, seen] = [model.queue(160), simulateQueue(model.generate(1e6, seededRandom(1)), 160, [0, 200])];
    expectNear(queue.mean, seen.mean, 0.1);
    [0, 200].forEach((buffer, index) => expectNear(queue.tail(buffer), seen.tail[index], 0.1));
  });

  it('of infinitely many, with long memory, has no mean and a tail that falls like the covariance', () => {
    const model = cascade({ a: 5, b: 2, p: 0.8 });
    const [queue, exponent] = [model.queue(1), Math.log(2) / Math.log(2.5)];
    expect(queue.mean).toBe(Infinity);
    expectNear(detailsOf(model, 1).tailExponent, exponent, 1e-12);
    // From inside the solved levels to beyond them.
    expectNear(Math.log(queue.tail(1e4) / queue.tail(1e9)) / Math.log(1e5), exponent, 0.03);
  });

  it('has sound tails', () => {
    const specs = fc.tuple(
      logUniform(1.1, 20),
      logUniform(1.1, 5),
      logUniform(0.05, 1),
      fc.integer({ min: 1, max: 3 }),
    );
    expectSoundTails(
      onoffCascade,
      specs.map(([ratio, b, p, sources]) => ({ a: ratio * b, b, p, sources })),
    );
  });
});

describe('the fit', () => {
  it.each([
    { spec: { a: 4, b: 1.5, p: 0.8, sources: 3 }, capacity: 1.47, buffer: 1 },
    { spec: { a: 5, b: 2, p: 0.8, sources: 2, scale: 4e4 }, capacity: 37_777, buffer: 5e4 },
    { spec: { a: 5, b: 1.5, p: 0.6, sources: 2, scale: 2e4, base: 1e5 }, capacity: 117_777, buffer: 3e4 },
  ])('recovers $spec', ({ spec, ...link }) => expectRoundTrip(onoffCascade, spec, { slots: 250_000, ...link }));

  it('says why uncorrelated counts do not fit', () => {
    const random = seededRandom(1);
    const counts = new Float64Array(8192).map(() => random.poisson(5));
    expect(onoffCascade.fit(describeSample(counts)).unfit).toContain('uncorrelated');
  });

  it('is safe on awkward windows', () => expectSafeFits(onoffCascade, seededRandom(1)));
});

it('refuses by field', () => {
  expect(refusedFields(onoffCascade, { a: 2, b: 3, p: 0.5 })).toEqual(['a']);
  expect(refusedFields(onoffCascade, { a: 5, b: 1, p: 2 })).toEqual(['b', 'p']);
  expect(refusedFields(onoffCascade, { a: 5, b: 2, p: 0.5, sources: 100 })).toEqual(['sources']);
});
