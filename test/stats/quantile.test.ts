import fc from 'fast-check';
import { expect, it } from 'vitest';
import { partitioned, quantileFunction } from '../../src/stats/quantile.js';

it('gives the order statistics of a full sort, whatever the spread and the gaps', () => {
  const count = fc.oneof(fc.nat(5), fc.double({ min: 0, max: 1e18, noNaN: true }), fc.constant(NaN));
  const property = fc.property(fc.array(count, { maxLength: 200 }), fc.nat(9), (values, last) => {
    const counts = Float64Array.of(...values, last);
    const sorted = counts.filter((value) => !Number.isNaN(value)).sort();
    const quantile = quantileFunction(counts, sorted.length);
    for (const probability of [1, 0.5, 0, 0.25, 0.875]) {
      const position = probability * (sorted.length - 1);
      const [below, above] = [sorted[Math.floor(position)], sorted[Math.ceil(position)]];
      expect(quantile(probability)).toBe(below + (position % 1) * (above - below));
    }
  });
  fc.assert(property, { seed: 1 });
});

it('partitions values into the groups that a full sort gives', () => {
  const values = fc.array(fc.oneof(fc.nat(5), fc.double({ min: 0, max: 1e12, noNaN: true })), { minLength: 1 });
  fc.assert(
    fc.property(values, fc.uniqueArray(fc.nat(20)), (list, ranks) => {
      const cuts = [0, ...ranks.filter((rank) => rank < list.length)].sort((one, other) => one - other);
      const groupsOf = (all) => cuts.map((cut, index) => all.slice(cut, cuts[index + 1]).sort());
      const counts = Float64Array.from(list);
      expect(groupsOf(partitioned(counts, cuts))).toEqual(groupsOf(counts.toSorted()));
    }),
    { seed: 1 },
  );
});
