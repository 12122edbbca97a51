/** The least buffer at which a forecast queue meets its target. */
import { findRoot } from '../numeric/root.js';
import type { TailPoint } from './assessment.js';
import { LEAST_PROBABILITY, type Blend } from './blend.js';
import type { ScoredSettings } from './scoring/track-record.js';
import { sum } from './weighted.js';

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

/** Exponential between the points. Beyond them it is a Weibull tail, as that of long memory is (Norros 1994). */
function throughPoints(points: TailPoint[], size: number): number {
  const next = points.findIndex(({ buffer }) => buffer >= size);
  if (next === 0) return points[0].probability;
  const [before, after] = next < 0 ? points.slice(-2) : points.slice(next - 1);
  if (next > 0) {
    const across = (size - before.buffer) / (after.buffer - before.buffer);
    return before.probability * (after.probability / before.probability) ** across || 0;
  }
  const shape =
    Math.log(Math.log(after.probability) / Math.log(before.probability)) / Math.log(after.buffer / before.buffer);
  return after.probability ** ((size / after.buffer) ** Math.min(shape || 0, 1));
}

/**
 * Under another buffer the candidates earn other weights. So it must suit each that replays, and the models at their
 * weights or their priors, whose tails are known only at the `published` points. A buffer of over a tenth of a horizon's
 * traffic would pass only because each horizon begins with it empty.
 */
export function bufferForBlend(
  { measuredTail, candidates, extrapolated }: Blend,
  published: TailPoint[],
  mean: number,
  { capacity, horizon, target }: ScoredSettings,
): number | null {
  if (capacity === null || mean >= capacity) return null;
  const [first, deepest] = [published[0], published[published.length - 1].buffer];
  if (first.probability <= target && (extrapolated || measuredTail(0) <= target))
    return extrapolated ? first.buffer : 0;
  const replays = candidates.flatMap(({ model, queue }) => (model || !queue ? [] : queue.tail));
  const models = candidates.flatMap(({ model, queue, weight, prior }) => {
    const points = model && queue && published.map(({ buffer }) => ({ buffer, probability: queue.tail(buffer) }));
    return points ? { points, weight: Math.max(weight, prior / 2) } : [];
  });
  const tail = (size: number): number =>
    Math.max(
      ...[measuredTail, ...replays].map((each) => each(size)),
      size > deepest && !extrapolated
        ? sum(models.map(({ points, weight }) => weight * throughPoints(points, size)))
        : throughPoints(published, size),
    );
  return leastBuffer(tail, target, capacity / 1000, (mean * horizon) / 10);
}
