import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { mmpp2 } from '../../src/models/mmpp2/index.js';
import { seededRandom } from '../../src/numeric/random.js';
import { describeSample } from '../../src/stats/describe.js';
import { expectNear } from '../support/expect-near.js';
import { expectSafeFits, expectSoundTails, fittedModel, logUniform, modelCapacity } from '../support/model-checks.js';
import { expectRoundTrip, refusedFields } from '../support/source-checks.js';

const source = (rates, alpha, beta) => mmpp2.create({ kind: 'mmpp2', rates, alpha, beta });
// Two sources with one mean and autocorrelation, from the family of Hajek and He's Figure 6.
const twinA = source([0, 0.9], 2 / 45, 1 / 18);
const twinB = source([0.32, 2.9], 0.00310077519, 0.09689922481);
const bursty = source([5, 20], 0.01, 0.1);

describe('the queue', () => {
  // From an independent exact solution.
  it.each([
    { model: twinA, capacity: 1, mean: 0.812784, buffer: 10, tail: 0.00395349 },
    { model: twinB, capacity: 1, mean: 2.586922, buffer: 10, tail: 0.0723493 },
    { model: bursty, capacity: 17, mean: 3.523551, buffer: 100, tail: 0.00483284 },
    { model: bursty, capacity: 17, mean: 3.523551, buffer: 400, tail: 4.33578e-7 },
  ])('has mean $mean, and tail $tail at $buffer', ({ model, capacity, mean, buffer, tail }) => {
    expectNear(model.queue(capacity).mean, mean, 1e-6);
    expectNear(model.queue(capacity).tail(buffer), tail, 2e-6);
  });

  it('agrees with an independent simulation of 2e7 slots at large counts', () => {
    const queue = source([8000, 12_000], 0.01, 0.04).queue(10_500.5);
    expectNear(queue.mean, 13_775, 0.01);
    expectNear(queue.tail(100_000), 0.0313, 0.01);
  });

  it('has sound tails', () => {
    const chance = logUniform(1e-6, 1);
    const specs = fc.tuple(logUniform(0.05, 1e10), logUniform(0.01, 1), chance, chance);
    expectSoundTails(
      mmpp2,
      specs.map(([high, share, alpha, beta]) => ({ rates: [share * high, high], alpha, beta })),
    );
  });
});

describe('the fit', () => {
  it.each([
    { twin: twinA, mean: 0.812784 },
    { twin: twinB, mean: 2.586922 },
  ])('tells the twins apart from a million counts: mean queue $mean', ({ twin, mean }) => {
    expectNear(twin.autocovariance(5)[5], 0.2 * 0.9 ** 5, 1e-8);
    expectNear(fittedModel(mmpp2, twin.generate(1e6, seededRandom(1))).queue(1).mean, mean, 0.15);
  });

  it.each([1, 2, 3])('finds the capacity for a target that the window cannot show, seed %i', (seed) => {
    expectNear(modelCapacity(fittedModel(mmpp2, bursty.generate(65_536, seededRandom(seed))), 400, 4.34e-7), 17, 0.03);
  });

  it.each([
    { spec: { rates: [0.4, 2], alpha: 0.05, beta: 0.15 }, capacity: 1.57, buffer: 2 },
    { spec: { rates: [8000, 12_000], alpha: 0.9, beta: 0.8 }, capacity: 10_500, buffer: 2000 },
    { spec: { rates: [10, 18], alpha: 0.05, beta: 0.1, scale: 1500 }, capacity: 26_000, buffer: 1e4 },
  ])('recovers $spec.rates', ({ spec, ...link }) => expectRoundTrip(mmpp2, spec, { slots: 131_072, ...link }));

  it('lets time pass in a gap', () => {
    const counts = bursty.generate(131_072, seededRandom(1)).map((count, slot) => (slot % 8 < 4 ? count : NaN));
    const { alpha, beta } = fittedModel(mmpp2, counts).spec;
    expectNear(alpha, 0.01, 0.1);
    expectNear(beta, 0.1, 0.1);
  });

  it('says why Poisson counts and a single level shift do not fit', () => {
    const random = seededRandom(1);
    const reason = (rateAt) =>
      mmpp2.fit(describeSample(new Float64Array(4096).map((_, slot) => random.poisson(rateAt(slot))))).unfit;
    expect(reason(() => 5)).toContain('no second state');
    expect(reason((slot) => (slot < 2000 ? 5 : 50))).toContain('fewer than 3 times');
  });

  it('is safe on awkward windows', () => expectSafeFits(mmpp2, seededRandom(1)));
});

it('refuses by field', () => {
  expect(refusedFields(mmpp2, { rates: [0, 0], alpha: 0, beta: 2 })).toEqual(['rates', 'alpha', 'beta']);
});
