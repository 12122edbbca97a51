/** The least buffer at which a forecast queue meets its target. */
import { findRoot } from '../numeric/root.js';
import type { TailPoint } from './assessment.js';
import { LEAST_PROBABILITY, type Blend } from './blend.js';
import type { ScoredSettings } from './scoring/track-record.js';

/** Of the buffer's logarithm. The answer errs by this much on the side that meets the target. */
const TOLERANCE = 0.01;

/** From `least` to `most`; null if even that overflows too often. */
export function leastBuffer(
  tail: (buffer: number) => number,
  target: number,
  least: number,
  most: number,
): number | null {
  const gap = (log: number): number => Math.log(Math.max(tail(Math.exp(log)), LEAST_PROBABILITY) / target);
  const [low, high] = [Math.log(least), Math.log(Math.max(most, least))];
  const atLow = gap(low);
  if (atLow <= 0) return least;
  const atHigh = gap(high);
  return atHigh > 0 ? null : Math.exp(findRoot(gap, low, high, TOLERANCE, atLow, atHigh) + TOLERANCE);
}

/** Exponential between the points, and a power law beyond them, which errs high for any lighter tail. */
function throughPoints(points: TailPoint[], size: number): number {
  const next = points.findIndex(({ buffer }) => buffer >= size);
  if (next === 0) return points[0].probability;
  const [before, after] = next < 0 ? points.slice(-2) : points.slice(next - 1);
  const place = next < 0 ? Math.log : (buffer: number) => buffer;
  const across = (place(size) - place(before.buffer)) / (place(after.buffer) - place(before.buffer));
  return before.probability * (after.probability / before.probability) ** across;
}

/**
 * The measured tail is known at any buffer, and the `published` one, which has the models in it, only at its points. A buffer of
 * over a tenth of a horizon's traffic would pass only because each horizon begins with it empty.
 */
export function bufferForBlend(
  { measuredTail, extrapolated }: Blend,
  published: TailPoint[],
  mean: number,
  { capacity, horizon, target }: ScoredSettings,
): number | null {
  if (capacity === null || mean >= capacity) return null;
  const [first, deepest] = [published[0], published[published.length - 1].buffer];
  if (first.probability <= target && (extrapolated || measuredTail(0) <= target))
    return extrapolated ? first.buffer : 0;
  const seenBeyond = measuredTail(deepest) > target;
  const tail = (size: number): number =>
    Math.max(measuredTail(size), size > deepest && seenBeyond ? 0 : throughPoints(published, size));
  return leastBuffer(tail, target, capacity / 1000, (mean * horizon) / 10);
}
