/**
 * Fitting a model and solving its queue costs more than all the rest of a forecast, and most models carry no weight. So
 * a fit is kept in the link's record until it is due. That follows from slot numbers and the record, never from the clock.
 */
import type { Sample } from '../../stats/sample.js';
import type { Fitted, WindowSummary } from '../scoring/model-record.js';
import { TUNING } from '../tuning.js';

const { unitDrift, mostDrift, leading, mostWeightedAge, turnBoundaries } = TUNING.refit;

/** Where a link stands. Lengths are in slots, and the capacity is per slot. */
export interface Moment extends Fitted {
  boundary: boolean;
  windowSlots: number;
  horizon: number;
  capacity: number | null;
  extrapolated: boolean;
}

/** A kept fit with its `weight` in the forecast and its `share` among the models. Both are 0 for an unfit model. */
export interface Standing extends Fitted {
  weight: number;
  share: number;
}

/** `needed` is the capacity that the window itself needed. */
export function summarizeWindow({ mean, variance }: Sample, needed: number): WindowSummary {
  return { mean, deviation: Math.sqrt(variance), needed };
}

/** A queue feels a move of the mean beside the spread, and near full load beside the spare capacity. */
function driftSince({ window: then }: Fitted, { window: now, capacity }: Moment): number {
  const scales = {
    mean: Math.min(then.deviation, Math.abs((capacity ?? Infinity) - then.mean)),
    deviation: then.deviation,
    needed: Math.max(then.needed - then.mean, then.deviation),
  };
  const moves = (['mean', 'deviation', 'needed'] as const).map(
    (key) => Math.abs(now[key] - then[key]) / (unitDrift[key] * scales[key]) || 0,
  );
  return Math.max(...moves);
}

/** Whether the window is still near enough to a fit for the next one to start from it. */
export function isNear(fit: Fitted, now: Moment): boolean {
  return driftSince(fit, now) < mostDrift.other;
}

/** The first full window replaces whatever was fitted to a part of it. */
function predatesFullWindow({ slot }: Fitted, now: Moment): boolean {
  return now.boundary && slot < now.windowSlots && now.slot >= now.windowSlots;
}

/** Whether the window has moved too far from a fit, for what that fit counts. */
export function hasDrifted(fit: Standing, now: Moment): boolean {
  const leads = fit.weight >= leading.weight || fit.share >= leading.share;
  return driftSince(fit, now) >= (leads ? mostDrift.leading : mostDrift.other);
}

/** Which of the kept `fits` are due. Between boundaries a new fit cannot be kept, so only drift calls for one. */
export function dueFits(fits: Standing[], now: Moment): boolean[] {
  const { slot, boundary, horizon, windowSlots } = now;
  // A boundary that is assessed again gives what it gave the first time.
  if (fits.some((fit) => fit.slot === slot && driftSince(fit, now) === 0)) return fits.map(() => false);
  if (now.extrapolated) {
    const due = boundary || fits.some((fit) => driftSince(fit, now) >= 1 || slot - fit.slot >= horizon);
    return fits.map(() => due);
  }
  const oldest = fits.reduce((one, other) => (other.slot < one.slot ? other : one));
  const hasTurn = Math.floor(slot / horizon) % turnBoundaries === 0 && slot - oldest.slot >= windowSlots;
  return fits.map((fit) => {
    if (hasDrifted(fit, now)) return true;
    if (!boundary) return false;
    const weightedAge = (fit.weight * (slot - fit.slot)) / horizon;
    return weightedAge >= mostWeightedAge || (hasTurn && fit === oldest) || predatesFullWindow(fit, now);
  });
}

export function isRangeDue(range: Fitted, now: Moment): boolean {
  const outlived = now.boundary && now.slot - range.slot >= now.windowSlots;
  return outlived || predatesFullWindow(range, now) || driftSince(range, now) >= mostDrift.range;
}
