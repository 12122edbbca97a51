import { workspace } from '../numeric/workspace.js';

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

/**
 * The measured counts alone: `counts` itself where none is missing. A replay holds its queue across a gap, so the gap
 * neither drains nor fills it.
 */
export function measuredCounts(counts: Float64Array): Float64Array {
  let measured = 0;
  while (measured < counts.length && !Number.isNaN(counts[measured])) measured++;
  if (measured === counts.length) return counts;
  const kept = counts.slice();
  for (let slot = measured; slot < counts.length; slot++)
    if (!Number.isNaN(counts[slot])) kept[measured++] = counts[slot];
  return kept.subarray(0, measured);
}

/** Runs one or more measured counts, each times `scale`, through a queue that holds at most `limit`. `buffers` ascend. */
export function replayQueue(
  counts: Float64Array,
  capacity: number,
  buffers: number[],
  scale = 1,
  limit = Infinity,
): Replay {
  const edges = [-Infinity, ...buffers, Infinity];
  const slotsInBand = edges.map(() => 0);
  const risesToBand = edges.map(() => 0);
  let queue = 0;
  let total = 0;
  let band = 0;
  let offered = 0;
  let lost = 0;
  for (let slot = 0; slot < counts.length; slot++) {
    queue = queue + scale * counts[slot] - capacity;
    // Its positive part, with no branch to mispredict.
    queue = (queue + Math.abs(queue)) / 2;
    if (queue > limit) {
      lost += queue - limit;
      queue = limit;
    }
    offered += counts[slot];
    total += queue;
    while (queue > edges[band + 1]) risesToBand[++band]++;
    while (queue <= edges[band]) band--;
    slotsInBand[band]++;
  }
  for (let index = buffers.length; index > 0; index--) slotsInBand[index - 1] += slotsInBand[index];
  return {
    mean: total / counts.length,
    tail: buffers.map((_, index) => slotsInBand[index + 1] / counts.length),
    rises: buffers.map((_, index) => risesToBand[index + 1]),
    lossRatio: lost && lost / (scale * offered),
  };
}

/** Each corner's slot, then its total. The first, (0, 0), is never written. */
const hullSpace = workspace();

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
  const slopes = new Float64Array(2 * rank);
  const hull = hullSpace(2 * counts.length + 2);
  let first = 0;
  let last = 0;
  let held = 0;
  let bound = least;
  let total = 0;
  for (let slot = 1; slot <= counts.length; slot++) {
    total += counts[slot - 1];
    const queued = total - hull[first + 1] - bound * (slot - hull[first]);
    if (queued > buffer) {
      slopes[held++] = steepestSlope(hull, first, last, slot, total - buffer);
      if (held === slopes.length) {
        slopes.sort().copyWithin(0, rank);
        bound = slopes[0];
        held = rank;
      }
    }
    // Where a queue served at the bound is empty, as it mostly is, no earlier corner can matter again.
    if (queued <= 0) first = last + 2;
    while (last > first && !belowChord(hull, last, slot, total)) last -= 2;
    last += 2;
    hull[last] = slot;
    hull[last + 1] = total;
    while (first < last && hull[first + 3] - hull[first + 1] <= bound * (hull[first + 2] - hull[first])) first += 2;
  }
  return slopes
    .subarray(0, held)
    .sort()
    .subarray(Math.max(held - rank, 0));
}

/** Whether a corner of the hull lies below the line from the corner before it to the point (slot, height). */
function belowChord(hull: Float64Array, corner: number, slot: number, height: number): boolean {
  const fromSlot = hull[corner - 2];
  const fromTotal = hull[corner - 1];
  return (hull[corner + 1] - fromTotal) * (slot - fromSlot) < (height - fromTotal) * (hull[corner] - fromSlot);
}

/** The steepest slope from the corners `low` to `high` of the hull to the point (slot, height), by bisection. */
function steepestSlope(hull: Float64Array, low: number, high: number, slot: number, height: number): number {
  while (low < high) {
    const middle = ((low + high + 2) >> 2) << 1;
    if (belowChord(hull, middle, slot, height)) low = middle;
    else high = middle - 2;
  }
  return (height - hull[low + 1]) / (slot - hull[low]);
}
