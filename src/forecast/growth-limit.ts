/** How far more users like today's can raise a link's traffic, where its slots show the queue. */
import { findRoot } from '../numeric/root.js';
import { newest } from './candidates/level.js';
import { needOf } from './candidates/need.js';
import type { ScoredSettings } from './scoring/track-record.js';
import { average } from './weighted.js';

/** Slots of this many seconds swing with the day, and not with their users' bursts. */
export const LONG_SLOT_SECONDS = 10;

/**
 * The power of the number of users by which a need's excess over the mean grows. For g times the users the bursts are √g
 * times as large, so the buffer counts as 1/√g of itself. That gives a half where the buffer hardly matters, and one where
 * the excess goes inversely with it.
 */
function excessExponent(counts: Float64Array, mean: number, { buffer, target }: ScoredSettings): number {
  const excess = (size: number): number => needOf(counts, { buffer: size, target }) - mean;
  const [whole, halved] = [excess(buffer), excess(buffer / 2)];
  return whole > 0 ? Math.min((1 + Math.log2(halved / whole)) / 2, 1) : 1;
}

/**
 * The `required` capacity at any growth, per slot. `counts` are the window's measured ones. The swings of `polls` are the
 * day's, which all users share, so they grow in proportion.
 */
export function needWhenGrown(
  counts: Float64Array,
  required: number,
  settings: ScoredSettings,
  polls: boolean,
): (growth: number) => number {
  const last = newest(counts, settings.horizon);
  const mean = average(last);
  const exponent = polls ? 1 : excessExponent(last, mean, settings);
  return (growth) => growth * mean + growth ** exponent * Math.max(required - mean, 0);
}

/** Null for a link that needs nothing. */
export function growthLimitOf(need: (growth: number) => number, capacity: number): number | null {
  const linear = Math.log(capacity / need(1));
  if (!Number.isFinite(linear)) return null;
  // The need grows by at least the root of the growth, and at most in proportion.
  const gap = (log: number): number => Math.log(need(Math.exp(log)) / capacity);
  return Math.exp(findRoot(gap, Math.min(linear, 2 * linear), Math.max(linear, 2 * linear), 1e-4));
}
