import { needOf } from '../candidates/need.js';
import { scoredHorizons, type ScoredSettings, type CapacityRecord } from './track-record.js';
import { average, meanBetween, middle, weightedMean, weightedQuantile } from '../weighted.js';
import { TUNING } from '../tuning.js';

const { pieces, piecePart, priorErrors, ageOffset, directShare, stretchStep, leastStretch, mostStretch } =
  TUNING.margin;

function mostError({ horizons }: CapacityRecord): number {
  const needs = horizons.filter(({ needed }) => needed > 0).map(({ needed }) => ({ value: needed, weight: 1 }));
  return needs.length > 0 ? TUNING.margin.mostError * weightedQuantile(needs, 0.75) : Infinity;
}

/** The mean distance from their median of the capacities that the newest pieces of the window needed. */
function spreadInWindow(counts: Float64Array, settings: ScoredSettings): number {
  const length = Math.ceil(Math.min(settings.horizon, counts.length) / piecePart);
  const needs = Array.from({ length: Math.min(pieces, Math.floor(counts.length / length)) }, (_, age) => {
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
  const lately = weightedMean(errors.map((value, age) => ({ value, weight: 1 / (age + ageOffset) }))) || 0;
  const evidence = errors.length + priorErrors;
  const size = (errors.length * lately + priorErrors * spreadInWindow(counts, settings)) / evidence;
  // A size that is itself estimated widens the quantile, as in Student's t.
  const laplace = Math.max(0, -Math.log(2 * (1 - settings.confidence))) * size * (1 + 1 / evidence);
  const direct =
    errors.length > 0 ? Math.min(Math.max(0, pastNeedsQuantile(record, settings.confidence) - blend), most) : laplace;
  return ((1 - directShare) * laplace + directShare * direct) * Math.exp(record.stretch);
}

/** Adaptive conformal inference (Gibbs and Candès 2021) on the margin's logarithm: it rests at the stated miss rate. */
export function nextStretch(stretch: number, missed: boolean, confidence: number): number {
  const moved = stretch + stretchStep * (Number(missed) - (1 - confidence));
  return Math.min(Math.max(moved, Math.log(leastStretch)), Math.log(mostStretch));
}
