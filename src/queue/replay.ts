/** The WebAssembly replays, behind typed functions. `evaluate` and `needed` are the way to them. */
import { kernelMemory } from '../numeric/kernels.js';
import type { Queue } from './queue.js';

/** The doubles that `countBands` may use for its table. */
const BAND_TABLE = 1 << 14;

/** Sums over the slots of a replay. The lists follow the sizes asked about. */
export interface Totals {
  queued: number;
  offered: number;
  lost: number;
  overflows: number;
  /** How many slots ended with more than the size queued, and how many times the queue rose past it. */
  above: number[];
  rises: number[];
}

function hasMissing(counts: Float64Array): boolean {
  const memory = kernelMemory(counts.length);
  return memory.kernels.hasMissing(memory.copy(counts).byteOffset, counts.length) !== 0;
}

/** The measured counts alone: `counts` itself where none is missing. */
export function measuredCounts(counts: Float64Array): Float64Array {
  if (!hasMissing(counts)) return counts;
  const kept = counts.slice();
  let measured = 0;
  for (let slot = 0; slot < counts.length; slot++) if (!Number.isNaN(counts[slot])) kept[measured++] = counts[slot];
  return kept.subarray(0, measured);
}

/**
 * Runs measured counts, each times `scale`, through a queue with a constant service. `sizes` ascend from 0 or more.
 * `lengths`, if given, gets the queue at the end of each slot.
 */
export function replay(
  counts: Float64Array,
  scale: number,
  { service, buffer, finite = false }: Queue & { service: number },
  sizes: readonly number[],
  lengths?: Float64Array,
): Totals {
  const bands = sizes.length + 1;
  const memory = kernelMemory(counts.length + 2 * bands + BAND_TABLE);
  const { runQueue, countBands } = memory.kernels;
  const [slots, sums] = [memory.copy(counts), memory.doubles(4)];
  const everySlot = lengths ? 1 : 0;
  const kept = runQueue(slots.byteOffset, counts.length, scale, service, buffer, +finite, everySlot, sums.byteOffset);
  lengths?.set(slots.subarray(0, kept));
  const totals: Totals = {
    queued: sums[0],
    offered: scale * sums[1],
    lost: sums[2],
    overflows: sums[3],
    above: [],
    rises: [],
  };
  if (sizes.length === 0) return totals;

  const [edges, table] = [memory.copy(sizes, Infinity), memory.doubles(BAND_TABLE)];
  const [inBand, climbs] = [memory.integers(bands), memory.integers(bands)];
  countBands(slots.byteOffset, kept, edges.byteOffset, bands, table.byteOffset, inBand.byteOffset, climbs.byteOffset);
  for (let band = 0, above = kept, rises = 0; band < sizes.length; band++) {
    totals.above.push((above -= inBand[band]));
    totals.rises.push((rises += climbs[band]));
  }
  return totals;
}

/** The most slots that may overflow under `target`, and one. The nudge keeps 0.29 * 100 from rounding down. */
export function overflowRank(slots: number, target: number): number {
  return Math.floor(target * slots + 1e-9) + 1;
}

/**
 * A slot's need is the capacity below which it overflows. Gives up to `rank` of the largest above `least`, ascending.
 *
 * With S the running total, slot n overflows at capacities below the steepest slope from an earlier point (m, S[m]) to
 * (n, S[n] - buffer). That point lies on the lower convex hull of the totals. So one pass gives the slopes exactly, and
 * those below the best bound so far are never worked out.
 */
export function largestNeeds(counts: Float64Array, buffer: number, rank: number, least: number): Float64Array {
  const memory = kernelMemory(3 * counts.length + rank);
  const [slots, needs] = [memory.copy(counts), memory.doubles(rank).fill(least)];
  const hull = memory.doubles(2 * counts.length + 2);
  memory.kernels.largestNeeds(slots.byteOffset, counts.length, buffer, needs.byteOffset, rank, hull.byteOffset);
  const firstAbove = needs.sort().findIndex((need) => need > least);
  return needs.slice(firstAbove < 0 ? rank : firstAbove);
}
