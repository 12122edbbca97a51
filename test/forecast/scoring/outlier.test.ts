import { expect, it } from 'vitest';
import { trackRecordSchema } from '../../../src/forecast/scoring/track-record.js';
import { ar1 } from '../../../src/models/ar1.js';
import { expectNear } from '../../support/expect-near.js';
import { assessAt, codes, SETTINGS, traffic, walk, withFamilies } from '../links.js';

const { horizon } = SETTINGS;
/** The traffic needs about 115 a slot. */
const ROOMY = { ...SETTINGS, capacity: 140, target: 0.004 };
const cheapWalk = (counts, settings) => withFamilies([ar1], () => walk(counts, settings));
const at = (steps, horizons) => steps.find(({ slot }) => slot === horizons * horizon).assessment;
const statusAt = (steps, horizons) => at(steps, horizons).verdict.status;

it.each([
  ['a slot of a million', 12.3, 1 / horizon, 1e6, 4],
  ['such a slot in a long window', 20.3, 1 / horizon, 1e6, 16],
  ["such a slot in the link's first horizon", 0.5, 1 / horizon, 1e6, 4],
  ["such a slot in the link's third horizon", 2.5, 1 / horizon, 1e6, 4],
  ['a horizon of overload, across a boundary', 12.5, 1, 180, 4],
])('is as if there had not been %s within 8 horizons, and says why meanwhile', (_, start, length, count, windows) => {
  const settings = { ...ROOMY, window: windows * horizon };
  const first = Math.floor(start);
  const plain = traffic((first + 10) * horizon, 1);
  const from = Math.floor(start * horizon);
  const [usual, upset] = [plain, plain.slice().fill(count, from, from + length * horizon)].map((counts) =>
    cheapWalk(counts, settings),
  );
  expect(statusAt(upset, first + 4)).toBeOneOf(['at-risk', 'overloaded']);
  expect(codes(at(upset, first + 4))).toContain('outlier');
  for (const later of [first + 8, first + 10]) {
    expect(statusAt(upset, later)).toBe('within-target');
    expect(codes(at(upset, later))).not.toContain('outlier');
    expectNear(at(upset, later).forecast.safeCapacity, at(usual, later).forecast.safeCapacity, 0.05);
  }
  expect(at(upset, first + 10).accuracy.horizons).toBe(at(usual, first + 10).accuracy.horizons);
  expect(usual.flatMap(({ assessment }) => codes(assessment))).not.toContain('outlier');
  for (const { record } of upset) expect(trackRecordSchema.parse(JSON.parse(JSON.stringify(record)))).toEqual(record);
});

it('warns before the boundary', () => {
  const counts = traffic(13 * horizon, 1).fill(1e6, 12 * horizon + 5, 12 * horizon + 6);
  const { record } = cheapWalk(counts.subarray(0, 12 * horizon), ROOMY).at(-1);
  expect(codes(assessAt(counts, 12 * horizon + 20, ROOMY, record).assessment)).toContain('outlier');
});

it.each([3, 10])('does not forget an overload that comes again after %i horizons', (apart) => {
  const overloaded = (slot) => [8, 8 + apart].includes(Math.floor(slot / horizon));
  const counts = traffic((18 + apart) * horizon, 1, (slot) => (overloaded(slot) ? 2 : 1));
  const { verdict, forecast } = at(cheapWalk(counts, ROOMY), 18 + apart);
  // Two horizons of at most 28 overflowed.
  expect(forecast.overflowProbability).toBeGreaterThan(0.02);
  expect(verdict.status).toBeOneOf(['at-risk', 'marginal']);
});

it('lets no slot that stays on record set the safe capacity', () => {
  const counts = traffic(28 * horizon, 1);
  for (const start of [8, 20]) counts[start * horizon] = 1e6;
  expect(at(cheapWalk(counts, ROOMY), 28).forecast.safeCapacity).toBeLessThan(1.5 * 115);
});
