import { needOf } from '../candidates/need.js';
import { scoredHorizons, type ScoredSettings, type CapacityRecord } from './track-record.js';
import { average, meanBetween, middle, weightedMean, weightedQuantile } from '../weighted.js';
import { TUNING } from '../tuning.js';
import { laplaceQuantile } from '../../numeric/laplace-quantile.js';

const { pieces, piecePart, priorErrors, ageOffset, shares, ceiling, stretchStep, leastStretch, mostStretch } =
  TUNING.margin;

function mostError({ horizons }: CapacityRecord): number {
  const needs = horizons.filter(({ needed }) => needed > 0).map(({ needed }) => ({ value: needed, weight: 1 }));
  return needs.length > 0 ? TUNING.margin.mostError * weightedQuantile(needs, 0.75) : Infinity;
}

/** The capacities that the newest pieces of the window needed. */
function needsOfPieces(counts: Float64Array, settings: ScoredSettings): number[] {
  const length = Math.ceil(Math.min(settings.horizon, counts.length) / piecePart);
  return Array.from({ length: Math.min(pieces, Math.floor(counts.length / length)) }, (_, age) => {
    const end = counts.length - age * length;
    return needOf(counts.subarray(end - length, end), settings);
  });
}

/** The mean distance from the median. */
function spreadOf(needs: number[]): number {
  const centre = middle(needs.map((value) => ({ value, weight: 1 })));
  return average(needs.map((needed) => Math.abs(needed - centre)));
}

/**
 * The most that a margin above `blend` can be of use. A codec, a shaper or a slower link upstream caps the need, which
 * then falls far and rises little, so that the size of errors says nothing of it. The highest needs crowd together there,
 * and an exponential tail is fitted to them (peaks over a threshold). A forecast above them all has left that cap behind.
 */
function roomBelowCeiling(blend: number, horizons: number[], ofPieces: number[], confidence: number): number {
  if (horizons.length < ceiling.fewestHorizons) return Infinity;
  const needs = [...horizons, ...ofPieces].sort((one, other) => other - one);
  const peaks = Math.max(2, Math.round(ceiling.peakShare * needs.length));
  const excess = average(needs.slice(0, peaks)) - needs[peaks];
  const rarity = peaks / needs.length / (ceiling.missShare * (1 - confidence));
  return Math.max(needs[peaks] + excess * Math.log(rarity) - blend, 2 * (blend - Math.max(...horizons)), 0);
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
 * spread within the window's measured `counts` as a prior. It grows where the whole window, `replayed`, needed more.
 */
export function safeMargin(
  { blend, replayed }: { blend: number; replayed: number },
  counts: Float64Array,
  record: CapacityRecord,
  settings: ScoredSettings,
): number {
  const { confidence } = settings;
  const most = mostError(record);
  const errors = pastErrors(record).map((error) => Math.min(error, most));
  const lately = weightedMean(errors.map((value, age) => ({ value, weight: 1 / (age + ageOffset) }))) || 0;
  const evidence = errors.length + priorErrors;
  const ofPieces = needsOfPieces(counts, settings);
  // A size that is itself estimated widens the quantile, as in Student's t.
  const size = ((errors.length * lately + priorErrors * spreadOf(ofPieces)) / evidence) * (1 + 1 / evidence);
  const laplace = laplaceQuantile(confidence);
  const above = (need: number): number => Math.min(Math.max(0, need - blend), most);
  const direct = errors.length > 0 ? above(pastNeedsQuantile(record, confidence)) : laplace * size;
  const margin = laplace * (shares.errors * size + shares.window * above(replayed)) + shares.direct * direct;
  const horizons = record.horizons.map(({ needed }) => needed);
  return Math.min(margin, roomBelowCeiling(blend, horizons, ofPieces, confidence)) * Math.exp(record.stretch);
}

/** Adaptive conformal inference (Gibbs and Candès 2021) on the margin's logarithm: it rests at the stated miss rate. */
export function nextStretch(stretch: number, missed: boolean, confidence: number): number {
  const moved = stretch + stretchStep * (Number(missed) - (1 - confidence));
  return Math.min(Math.max(moved, Math.log(leastStretch)), Math.log(mostStretch));
}
