import { kernelMemory } from '../numeric/kernels.js';

const BUCKETS = 512;

/**
 * The quantile function of the measured counts, linear between order statistics (Hyndman and Fan 1996, type 7). The
 * first call deals the counts into buckets by size, and a bucket is sorted only when a quantile falls in it.
 */
export function quantileFunction(counts: Float64Array, measured: number): (probability: number) => number {
  let ranked: ((rank: number) => number) | undefined;
  return (probability) => {
    ranked ??= orderStatistics(counts, measured).at;
    const position = Math.min(Math.max(probability, 0), 1) * (measured - 1);
    const below = ranked(Math.floor(position));
    return below + (position - Math.floor(position)) * (ranked(Math.ceil(position)) - below);
  };
}

/** The `values` in ascending order as far as the `cuts`: none before a cut is larger than any from it on. */
export function partitioned(values: Float64Array, cuts: number[]): Float64Array {
  const { dealt, at } = orderStatistics(values, values.length);
  for (const cut of cuts) at(cut);
  return dealt;
}

function orderStatistics(
  counts: Float64Array,
  measured: number,
): { dealt: Float64Array; at: (rank: number) => number } {
  const memory = kernelMemory(2 * counts.length);
  const [slots, target] = [memory.copy(counts, NaN).byteOffset, memory.doubles(measured)];
  const [places, scale] = [memory.integers(BUCKETS + 1), memory.doubles(2)];
  memory.kernels.dealIntoBuckets(slots, counts.length, target.byteOffset, places.byteOffset, BUCKETS, scale.byteOffset);
  const [dealt, starts, [least, perUnit]] = [target.slice(), places.slice(), scale];
  const sorted = new Uint8Array(BUCKETS);
  const at = (rank: number): number => {
    // A bucket's counts stay within it, so the one at this rank names the bucket even before it is sorted.
    const bucket = ((dealt[rank] - least) * perUnit) | 0;
    if (!sorted[bucket]) sortUnlessEqual(dealt.subarray(starts[bucket], starts[bucket + 1]));
    sorted[bucket] = 1;
    return dealt[rank];
  };
  return { dealt, at };
}

function sortUnlessEqual(values: Float64Array): void {
  let equal = 1;
  while (equal < values.length && values[equal] === values[0]) equal++;
  if (equal < values.length) values.sort();
}
