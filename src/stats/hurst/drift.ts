import { workspace } from '../../numeric/workspace.js';
import type { Series } from '../series.js';
import type { FgnFit } from './whittle.js';

/** A level that lasts fewer measured slots is a burst. */
const SHORTEST_LEVEL = 8;
/** A step is preferred only if it beats the line clearly: on a true trend it explains 3/4 as much. */
const TREND_PREFERENCE = 0.92;
const space = workspace();

/** A change of level over the window, fitted by least squares. */
export interface Drift {
  kind: 'trend' | 'level-shift';
  /** From the first level to the last. */
  change: number;
  /** The first slot of the new level; 0 for a trend. */
  slot: number;
  /** How many measured slots come before `slot`. */
  before: number;
  /** The sum of squares that it explains. */
  explained: number;
}

/** The straight line or the single step that explains more of the series. Linear time. The next call overwrites the residual. */
export function fitDrift(series: Series): { drift: Drift; residual: Series } {
  const { deviations, mask, measured } = series;
  let middle = mask ? 0 : (measured * (measured - 1)) / 2;
  for (let slot = 0; mask && slot < mask.length; slot++) middle += mask[slot] * slot;
  middle /= measured;
  let step: Drift = { kind: 'level-shift', change: 0, slot: 0, before: 0, explained: 0 };
  let before = 0;
  let total = 0;
  let products = 0;
  let squares = 0;
  for (let slot = 0; slot < deviations.length; slot++) {
    if (mask?.[slot] === 0) continue;
    const after = measured - before;
    if (total * total * measured > step.explained * before * after && Math.min(before, after) >= SHORTEST_LEVEL) {
      const change = (-total * measured) / (before * after);
      step = { kind: 'level-shift', change, slot, before, explained: -total * change };
    }
    before++;
    total += deviations[slot];
    products += (slot - middle) * deviations[slot];
    squares += (slot - middle) * (slot - middle);
  }
  const slope = products / squares;
  const line: Drift = { ...step, kind: 'trend', change: slope * deviations.length, explained: slope * products };
  const drift = line.explained >= TREND_PREFERENCE * step.explained ? line : step;

  const rest = space(deviations.length).fill(0);
  const firstLevel = step.change * (step.before / measured - 1);
  let restSquares = 0;
  for (let slot = 0; slot < rest.length; slot++) {
    if (mask?.[slot] === 0) continue;
    const level = drift === line ? slope * (slot - middle) : firstLevel + (slot < step.slot ? 0 : step.change);
    rest[slot] = deviations[slot] - level;
    restSquares += rest[slot] * rest[slot];
  }
  return { drift, residual: { ...series, deviations: rest, variance: restSquares / measured } };
}

/**
 * The size of a drift, in standard deviations of those that the fGn `noise` shows by chance. Paced traffic hardly
 * drifts at all, but is still allowed as much as white noise.
 */
export function driftScore(drift: Drift, residual: Series, noise: FgnFit): number {
  const hurst = Math.max(noise.hurst, 0.5);
  const variance = noise.hurst < 0.5 ? Math.max(noise.variance, residual.variance) : noise.variance;
  const { measured, deviations } = residual;
  if (drift.kind === 'trend') {
    return Math.sqrt(drift.explained / ((variance * measured ** (2 * hurst - 1) * 3 * (1 - hurst)) / (1 + hurst)));
  }
  const [before, after] = [drift.before, measured - drift.before];
  const [first, second, both] = [before, after, measured].map((slots) => slots ** (2 * hurst));
  const spread = first / before ** 2 + second / after ** 2 - (both - first - second) / (before * after);
  // A burst near either end raises the mean there too, but unlike a new level it also raises the spread.
  const shorter = before < after ? deviations.subarray(0, drift.slot) : deviations.subarray(drift.slot);
  let squares = 0;
  for (let slot = 0; slot < shorter.length; slot++) squares += shorter[slot] * shorter[slot];
  const burstiness = Math.max(squares / Math.min(before, after) / residual.variance, 1);
  return Math.abs(drift.change) / Math.sqrt(variance * spread * burstiness);
}
