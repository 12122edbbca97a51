import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { periodic } from '../../src/models/periodic/index.js';
import { seededRandom } from '../../src/numeric/random.js';
import { describeSample } from '../../src/stats/describe.js';
import { expectNear } from '../support/expect-near.js';
import { expectSafeFits, expectSoundTails, fittedModel, logUniform } from '../support/model-checks.js';
import { expectRoundTrip, refusedFields } from '../support/source-checks.js';

// Hajek and He's Figure 9: a period of 150 with mean 0.85, in which all rates but the first are 0.68.
const rates = [150 * 0.85 - 149 * 0.68, ...Array(149).fill(0.68)];
const shifted = (angle) =>
  periodic.create(periodic.schema.parse({ kind: 'periodic', rates, phaseShift: { harmonic: 1, angle } }));

describe('the phase perturbation', () => {
  it('keeps the mean and the autocovariance', () => {
    const [plain, turned] = [shifted(0), shifted(2)];
    expectNear(turned.mean, 0.85, 1e-12);
    for (const lag of [0, 1, 75, 150])
      expectNear(turned.autocovariance(150)[lag], plain.autocovariance(150)[lag], 1e-9);
  });

  it('moves the mean queue from 5.96 to 12.52', () => {
    // From an independent exact solution. The paper's ratio is 2.093.
    expectNear(shifted(0).queue(1).mean, 8.3006, 1e-5);
    // The angles of the two extremes, to two decimals.
    expect(shifted(1.03).queue(1).mean).toBeCloseTo(5.96, 2);
    expect(shifted(-1.4).queue(1).mean).toBeCloseTo(12.52, 2);
  });

  it('is refused where it cannot be made', () => {
    expect(refusedFields(periodic, { rates: [9, 0, 0, 0], phaseShift: { harmonic: 1, angle: 1 } })).toEqual([
      'phaseShift.angle',
    ]);
    expect(refusedFields(periodic, { rates: [1, 2], phaseShift: { harmonic: 1, angle: 1 } })).toEqual([
      'phaseShift.harmonic',
    ]);
    expect(refusedFields(periodic, { rates: [] })).toEqual(['rates']);
  });
});

describe('the fit', () => {
  const frames = [9, 2, 2, 4, 2, 2, 4, 2, 2, 4, 2, 2];

  it.each([
    { spec: { rates: frames.map((size) => size / 3) }, capacity: 1.47, buffer: 2 },
    { spec: { rates: frames.map((size) => size * 4000) }, capacity: 12_400, buffer: 23_700 },
    { spec: { rates: frames, scale: 5000 }, capacity: 21_111, buffer: 2e4 },
  ])('recovers a cycle of video frames at capacity $capacity', ({ spec, ...link }) => {
    expect(expectRoundTrip(periodic, spec, { slots: 65_536, ...link }).rates).toHaveLength(12);
  });

  it('follows a period that is not a whole number of slots, across gaps', () => {
    const random = seededRandom(1);
    const rateAt = (slot) => 100 + 60 * Math.sin((2 * Math.PI * slot) / 40.3);
    const counts = new Float64Array(8192).map((_, slot) =>
      random.uniform() < 0.2 ? NaN : random.poisson(rateAt(slot)),
    );
    const { rates, scale = 1 } = fittedModel(periodic, counts).spec;
    expect(rates).toHaveLength(40);
    expectNear(scale * Math.max(...rates), 160, 0.03);
  });

  it('says when there is no period', () => {
    const counts = periodic.create({ kind: 'periodic', rates: [5] }).generate(8192, seededRandom(1));
    expect(periodic.fit(describeSample(counts))).toEqual({ unfit: 'the spectrum shows no period' });
  });

  it('is safe on awkward windows', () => expectSafeFits(periodic, seededRandom(1)));
});

it('has sound tails', () => {
  const specs = fc.tuple(fc.array(logUniform(0.02, 1), { minLength: 1, maxLength: 6 }), logUniform(0.1, 1e10));
  expectSoundTails(
    periodic,
    specs.map(([shape, size]) => ({ rates: shape.map((share) => share * size) })),
  );
});
