import { kernelMemory } from '../../numeric/kernels.js';
import { workingCopy } from '../../numeric/workspace.js';
import type { Series } from '../series.js';
import type { FgnFit } from './whittle.js';

/** A level that lasts fewer measured slots is a burst. */
const SHORTEST_LEVEL = 8;
/** A step is preferred only if it beats the line clearly: on a true trend it explains 3/4 as much. */
const TREND_PREFERENCE = 0.92;
const copyOf = workingCopy();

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
  const slots = deviations.length;
  const memory = kernelMemory(2 * slots);
  const [rest, sums] = [memory.copy(deviations), memory.doubles(6)];
  const weights = mask
    ? memory.copy(mask)
    : memory
        .doubles(slots + 1)
        .fill(1)
        .fill(0, slots);
  memory.kernels.findStep(rest.byteOffset, weights.byteOffset, slots, measured, SHORTEST_LEVEL, sums.byteOffset);
  const [slot, before, total, middle, products, squares] = sums;
  const change = before > 0 ? (-total * measured) / (before * (measured - before)) : 0;
  const step: Drift = { kind: 'level-shift', change, slot, before, explained: -total * change };
  const slope = products / squares;
  const line: Drift = { ...step, kind: 'trend', change: slope * slots, explained: slope * products };
  const drift = line.explained >= TREND_PREFERENCE * step.explained ? line : step;

  const fitted = drift === line ? [-slope * middle, slope, 0, 0] : [change * (before / measured - 1), 0, change, slot];
  const left = memory.kernels.takeOutLevel(rest.byteOffset, weights.byteOffset, slots, ...fitted);
  return { drift, residual: { ...series, deviations: copyOf(rest.subarray(0, slots)), variance: left / measured } };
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
