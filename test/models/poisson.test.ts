import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { poisson } from '../../src/models/poisson.js';
import { seededRandom } from '../../src/numeric/random.js';
import { expectNear } from '../support/expect-near.js';
import { expectSafeFits, expectSoundTails, logUniform } from '../support/model-checks.js';
import { expectRoundTrip, refusedFields } from '../support/source-checks.js';

describe('poisson', () => {
  it.each([0.1, 0.5, 0.999])("has Pollaczek and Khinchine's mean queue at load %f", (rate) => {
    expectNear(poisson.create({ kind: 'poisson', rate }).queue(1).mean, rate ** 2 / (2 * (1 - rate)), 1e-6);
  });

  it.each([
    { rate: 0.8, capacity: 1.2, buffer: 2 },
    { rate: 1e4, capacity: 10_050, buffer: 100 },
  ])('is recovered with no scale at rate $rate', ({ rate, ...link }) => {
    expect(expectRoundTrip(poisson, { rate }, { slots: 100_000, ...link })).not.toHaveProperty('scale');
  });

  it('finds the size of packets from bytes', () => {
    const { scale } = expectRoundTrip(
      poisson,
      { rate: 40, scale: 1500 },
      { slots: 100_000, capacity: 66_100, buffer: 1e4 },
    );
    expectNear(scale, 1500, 0.02);
  });

  it('has sound tails', () => expectSoundTails(poisson, fc.record({ rate: logUniform(0.01, 1e12) })));
  it('fits awkward windows safely', () => expectSafeFits(poisson, seededRandom(1)));
  it('refuses by field', () => expect(refusedFields(poisson, { rate: 0, scale: -1 })).toEqual(['rate', 'scale']));
});
