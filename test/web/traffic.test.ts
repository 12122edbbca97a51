import fc from 'fast-check';
import { expect, it } from 'vitest';
import { thinTraffic, zoomTraffic } from '../../src/web/traffic.js';

const place = (first) => ({ origin: null, slotSeconds: 0.01, first });

it('keeps a short series whole, with a gap as null and a zero as zero', () => {
  expect(thinTraffic({ counts: Float64Array.of(3, NaN, 0) }, place(0)).points).toEqual([
    { mean: 3, peak: 3, missing: 0 },
    null,
    { mean: 0, peak: 0, missing: 0 },
  ]);
});

it('keeps one peak and one missing slot among many, each in its place, wherever the window starts', () => {
  const cases = fc.tuple(fc.integer({ min: 2000, max: 50_000 }), fc.nat(1e9), fc.nat(), fc.nat());
  const check = ([length, first, one, other]) => {
    const [peak, hole] = [one % length, other % length];
    fc.pre(peak !== hole);
    const counts = new Float64Array(length).fill(7);
    counts[peak] = 1000;
    counts[hole] = NaN;
    const { points, slotsPerPoint } = thinTraffic({ counts }, place(first));
    const pointOf = (slot) => Math.floor((first + slot) / slotsPerPoint) - Math.floor(first / slotsPerPoint);
    const where = (holds) => points.flatMap((point, index) => (holds(point) ? index : []));
    expect(points.length).toBe(pointOf(length - 1) + 1);
    expect(points.length).toBeLessThanOrEqual(601);
    expect(where((point) => point?.peak === 1000)).toEqual([pointOf(peak)]);
    expect(where((point) => !point || point.missing > 0)).toEqual([pointOf(hole)]);
    // A missing slot counted as zero would lower its point's mean.
    expect(where((point) => point && point.mean !== 7)).toEqual([pointOf(peak)]);
  };
  fc.assert(fc.property(cases, check), { seed: 1, numRuns: 50 });
});

it('zooms finely thinned traffic to a span, and loses none of its traffic or drops', () => {
  const counts = Float64Array.from({ length: 30_001 }, (_, slot) => (slot === 20_000 ? NaN : slot % 10));
  const drops = counts.map((_, slot) => (slot === 12_345 ? 3 : 0));
  const fine = thinTraffic({ counts, packets: { drops, offered: counts } }, place(0), 10_000);
  const whole = zoomTraffic(fine, null);
  const slotsOf = (point, at) => Math.min(whole.slotsPerPoint, 30_001 - at * whole.slotsPerPoint) - point.missing;
  expect(whole.points.length).toBeLessThanOrEqual(601);
  expect(whole.points.reduce((sum, point, at) => sum + point.mean * slotsOf(point, at), 0)).toBeCloseTo(135_000, 6);
  expect(zoomTraffic(fine, { from: 123_410, to: 123_470 })).toMatchObject({
    first: 12_340,
    end: 12_348,
    points: [
      { mean: 1.5, drops: 0 },
      { mean: 5.5, drops: 3, lossRatio: expect.closeTo(3 / 22, 9) },
    ],
  });
});
