import { kernelMemory } from '../numeric/kernels.js';

/** The doubles that `countBands` may use for its table. */
const BAND_TABLE = 1 << 14;

/** What a queue that starts empty did with some counts. The lists follow the buffers asked about. */
export interface Replay {
  mean: number;
  /** The share of slots with more than the buffer queued. */
  tail: number[];
  /** How many times the queue rose past the buffer. */
  rises: number[];
  /** The share of the traffic that found the queue at its limit. */
  lossRatio: number;
}

function hasMissing(counts: Float64Array): boolean {
  for (let slot = 0; slot < counts.length; slot++) if (Number.isNaN(counts[slot])) return true;
  return false;
}

/**
 * The measured counts alone: `counts` itself where none is missing. A replay holds its queue across a gap, so the gap
 * neither drains nor fills it.
 */
export function measuredCounts(counts: Float64Array): Float64Array {
  if (!hasMissing(counts)) return counts;
  const kept = counts.slice();
  let measured = 0;
  for (let slot = 0; slot < counts.length; slot++) if (!Number.isNaN(counts[slot])) kept[measured++] = counts[slot];
  return kept.subarray(0, measured);
}

/** Runs one or more measured counts, each times `scale`, through a queue that holds at most `limit`. `buffers` ascend from 0 or more. */
export function replayQueue(
  counts: Float64Array,
  capacity: number,
  buffers: readonly number[],
  scale = 1,
  limit = Infinity,
): Replay {
  const bands = buffers.length + 1;
  const memory = kernelMemory(counts.length + 2 * bands + BAND_TABLE);
  const { runQueue, countBands } = memory.kernels;
  const [lengths, totals] = [memory.copy(counts).byteOffset, memory.doubles(3)];
  const kept = runQueue(lengths, counts.length, capacity, scale, limit, totals.byteOffset);
  const [queued, offered, lost] = [totals[0], totals[1], totals[2]];
  const replay: Replay = {
    mean: queued / counts.length,
    tail: [],
    rises: [],
    lossRatio: lost && lost / (scale * offered),
  };
  if (buffers.length === 0) return replay;

  const [edges, table] = [memory.copy(buffers, Infinity), memory.doubles(BAND_TABLE)];
  const [inBand, climbs] = [memory.integers(bands), memory.integers(bands)];
  countBands(lengths, kept, edges.byteOffset, bands, table.byteOffset, inBand.byteOffset, climbs.byteOffset);
  for (let band = 0, above = kept, rises = 0; band < buffers.length; band++) {
    replay.tail.push((above -= inBand[band]) / counts.length);
    replay.rises.push((rises += climbs[band]));
  }
  return replay;
}

/** The most slots that may overflow under `target`, and one. The nudge keeps 0.29 * 100 from rounding down. */
export function overflowRank(slots: number, target: number): number {
  return Math.floor(target * slots + 1e-9) + 1;
}

/** The smallest capacity at which at most a `target` share of these measured slots overflow, from an empty queue. */
export function neededCapacity(counts: Float64Array, buffer: number, target: number): number {
  const rank = overflowRank(counts.length, target);
  const needs = largestNeeds(counts, buffer, rank, 0);
  return needs.length < rank ? 0 : needs[0];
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
