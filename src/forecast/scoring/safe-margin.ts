import { needOf } from '../candidates/need.js';
import { scoredHorizons, type ScoredSettings, type CapacityRecord } from './track-record.js';
import { average, meanBetween, middle, weightedMean, weightedQuantile } from '../weighted.js';

/** The window's spread is measured on this many quarter horizons, and counts as much as half as many past errors. */
const PIECES = 16;
/** The share of the margin read straight from past needs, which knows of skew and of ceilings. */
const DIRECT_SHARE = 1 / 3;
/** A miss widens the margin by about 5%: slow enough not to chase chance, and enough to correct a wrong shape. */
const STRETCH_STEP = 0.05;
const [LEAST_STRETCH, MOST_STRETCH] = [Math.log(1 / 2), Math.log(8)];
/** No one horizon counts as further from the forecast than this many times the upper quartile of past needs. */
const MOST_ERROR = 4;

function mostError({ horizons }: CapacityRecord): number {
  const needs = horizons.filter(({ needed }) => needed > 0).map(({ needed }) => ({ value: needed, weight: 1 }));
  return needs.length > 0 ? MOST_ERROR * weightedQuantile(needs, 0.75) : Infinity;
}

/** The mean distance from their median of the capacities that the newest pieces of the window needed. */
function spreadInWindow(counts: Float64Array, settings: ScoredSettings): number {
  const length = Math.ceil(Math.min(settings.horizon, counts.length) / 4);
  const needs = Array.from({ length: Math.min(PIECES, Math.floor(counts.length / length)) }, (_, age) => {
    const end = counts.length - age * length;
    return needOf(counts.subarray(end - length, end), settings);
  });
  const centre = middle(needs.map((value) => ({ value, weight: 1 })));
  return average(needs.map((needed) => Math.abs(needed - centre)));
}

/** The blend's past absolute errors, newest first. */
export function pastErrors({ horizons }: CapacityRecord): number[] {
  return scoredHorizons(horizons).map(({ needed, blend }) => Math.abs(needed - blend));
}

/** The conformal quantile of past needs: rank (n + 1) × confidence of n, interpolated, and at most the largest. */
function pastNeedsQuantile({ horizons }: CapacityRecord, confidence: number): number {
  const count = horizons.length;
  const rank = Math.min(Math.max((count + 1) * confidence, 1), count);
  const needs = horizons.map(({ needed }) => ({ value: needed, weight: 1 }));
  return meanBetween(needs, (rank - 1) / count, rank / count);
}

/**
 * What to add to `blend`, the forecast need per slot, to cover the need in a `confidence` share of horizons. Errors are
 * taken as Laplace, whose tail is near to those seen on measured links. Their size comes from past errors, with the
 * spread within the window's measured `counts` as a prior.
 */
export function safeMargin(
  blend: number,
  counts: Float64Array,
  record: CapacityRecord,
  settings: ScoredSettings,
): number {
  const most = mostError(record);
  const errors = pastErrors(record).map((error) => Math.min(error, most));
  const lately = weightedMean(errors.map((value, age) => ({ value, weight: 1 / (age + 4) }))) || 0;
  const evidence = errors.length + PIECES / 2;
  const size = (errors.length * lately + (PIECES / 2) * spreadInWindow(counts, settings)) / evidence;
  // A size that is itself estimated widens the quantile, as in Student's t.
  const laplace = Math.max(0, -Math.log(2 * (1 - settings.confidence))) * size * (1 + 1 / evidence);
  const direct =
    errors.length > 0 ? Math.min(Math.max(0, pastNeedsQuantile(record, settings.confidence) - blend), most) : laplace;
  return ((1 - DIRECT_SHARE) * laplace + DIRECT_SHARE * direct) * Math.exp(record.stretch);
}

/** Adaptive conformal inference (Gibbs and Candès 2021) on the margin's logarithm: it rests at the stated miss rate. */
export function nextStretch(stretch: number, missed: boolean, confidence: number): number {
  const moved = stretch + STRETCH_STEP * (Number(missed) - (1 - confidence));
  return Math.min(Math.max(moved, LEAST_STRETCH), MOST_STRETCH);
}
