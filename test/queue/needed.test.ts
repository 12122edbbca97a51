import fc from 'fast-check';
import { expect, it } from 'vitest';
import { seededRandom } from '../../src/numeric/random.js';
import { needed } from '../../src/queue/needed.js';
import { expectNear } from '../support/expect-near.js';
import { series, walkQueue } from './walk.js';

const targets = fc.constantFrom(1e-9, 0.01, 0.1, 0.29, 0.9);
const amounts = fc.oneof(fc.nat(3), fc.nat(3000));

it("is exactly the least service at which Lindley's recursion overflows no more than the target", () => {
  const property = fc.property(series, amounts, targets, fc.nat(3), (slots, buffer, overflow, scale) => {
    const service = needed({ slots, scale }, { buffer }, { overflow });
    const scaled = slots.map((count) => scale * count);
    expect(walkQueue(scaled, { service: service + 1e-7, buffer }).overflow).toBeLessThanOrEqual(overflow);
    if (service > 0) expect(walkQueue(scaled, { service: service - 1e-7, buffer }).overflow).toBeGreaterThan(overflow);
  });
  fc.assert(property, { seed: 2, numRuns: 500 });
});

it.each([
  ['service', 'buffer', 'overflow', true],
  ['service', 'buffer', 'loss', true],
  ['buffer', 'service', 'overflow', false],
  ['buffer', 'service', 'overflow', true],
  ['buffer', 'service', 'loss', true],
])('finds the least %s, given the %s, that meets a target of %s (finite: %s)', (sought, given, figure, finite) => {
  const property = fc.property(series, amounts, targets, (whole, amount, target) => {
    const counts = whole.map((count, slot) => (slot % 7 === 1 ? NaN : count));
    const found = needed(counts, { [given]: amount, finite }, { [figure]: target });
    const at = (value) => walkQueue(counts, { [given]: amount, [sought]: value, finite })[figure];
    expect(at(found)).toBeLessThanOrEqual(target);
    if (found > 0) expect(at(found * (1 - 1e-5))).toBeGreaterThan(target);
  });
  fc.assert(property, { seed: 3 });
});

it('takes a queue as finite for a target of loss, and follows a service that varies', () => {
  // 10 arrive at once and 4 are sent, so a buffer of 5 loses a tenth.
  const queue = { service: Float64Array.of(4, 100) };
  expectNear(needed(Float64Array.of(10, 0), queue, { loss: 0.1 }), 5, 1e-5);
});

it('scales with the unit, up to a terabyte a slot', () => {
  const random = seededRandom(3);
  const counts = Float64Array.from({ length: 100_000 }, () => random.exponential());
  const large = counts.map((count) => count * 1e12);
  const objective = { overflow: 1e-3 };
  expectNear(needed(large, { buffer: 5e12 }, objective), 1e12 * needed(counts, { buffer: 5 }, objective), 1e-8);
});

it('is 0 with no traffic', () => {
  for (const counts of [new Float64Array(100), new Float64Array(), Float64Array.of(NaN)]) {
    expect(needed(counts, { buffer: 0 }, { overflow: 1e-3 })).toBe(0);
    expect(needed(counts, { service: 0 }, { loss: 1e-3 })).toBe(0);
  }
});
