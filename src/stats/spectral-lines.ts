import { kernelMemory } from '../numeric/kernels.js';
import type { Periodogram } from './periodogram.js';
import type { Series } from './series.js';

/** The chance of any false line in a smooth spectrum. */
const FALSE_ALARMS = 0.002;
const FEWEST_CYCLES = 5;
/** Neighbours are taken from 3 to at most 50 cycles a window away, on both sides. */
const NEAREST = 3;
const FARTHEST = 50;
/** The background is this quantile of the neighbours: above the median, as a level shift empties every other bin. */
const BACKGROUND_RANK = 0.6;
/** Cheap tests that spare a sort: against the mean of the neighbours, against the background, and against rounding. */
const LEAST_RATIO = 5;
const LEAST_PROMINENCE = 12;
const LEAST_SHARE = 1e-9;
const neighbours = new Float64Array(4 * FARTHEST);

export interface SpectralLine {
  bin: number;
  /** Of the variance. */
  share: number;
  /** The line's power over the background's, in one ordinate. */
  prominence: number;
}

/**
 * The peaks of a periodogram that chance does not explain, by rising frequency. Each is held against an order statistic
 * of its neighbours, for which the chance of a false alarm is exact (Rohling 1983) and a slope does no harm. Every
 * octave gets the same allowance of false alarms. `window` is the periodogram of the mask.
 */
export function findLines(series: Series, { squares, size }: Periodogram, window: Periodogram | null): SpectralLine[] {
  const { length } = series.deviations;
  const binsPerCycle = size / length;
  const nearest = Math.ceil(NEAREST * binsPerCycle) | 0;
  const last = squares.length - 1;
  const farthest = Math.floor(FARTHEST * binsPerCycle) | 0;
  // The squared transform of a sinusoid that held all the variance, summed over its bins.
  const whole = (series.variance * series.measured ** 2 * binsPerCycle) / 2;
  const memory = kernelMemory(3 * squares.length);
  const [mirrored, sums] = [memory.doubles(last + farthest + 2), memory.doubles(last + farthest + 2)];
  mirrored.set(squares);
  for (let bin = last + 1; bin < mirrored.length; bin++) mirrored[bin] = squares[size - bin] ?? 0;
  const peaks = memory.integers(squares.length);
  const range = [Math.round(FEWEST_CYCLES * binsPerCycle), last, nearest, farthest];
  const found = memory.kernels.findPeaks(mirrored.byteOffset, ...range, LEAST_RATIO, sums.byteOffset, peaks.byteOffset);

  const lines = [];
  for (const bin of peaks.subarray(0, found)) {
    const square = squares[bin];
    if (square < LEAST_SHARE * whole || !isHighest(mirrored, bin, nearest)) continue;
    const reach = Math.min(farthest, bin - 1);
    const count = 2 * (reach - nearest + 1);
    const background = backgroundOf(mirrored, bin, nearest, reach);
    if (background === null) continue;
    const own = sums[bin + nearest] - sums[bin - nearest + 1];
    // At half a cycle a slot the transform is real, and so has twice the spread and all of a line's power.
    const sides = 2 * bin === size ? 2 : 1;
    const prominence = square / background / sides;
    const independent = (count * series.measured) / size;
    if (chanceOfExceeding(prominence, independent) > FALSE_ALARMS / (bin * Math.log(last))) continue;
    const share = Math.min(Math.max(own - (2 * nearest - 1) * background, 0) / whole / sides, 1);
    if (!window || share > 4 * echo(window, bin)) lines.push({ bin, share, prominence });
  }
  return lines;
}

function isHighest(squares: Float64Array, bin: number, nearest: number): boolean {
  for (let offset = 1; offset < nearest; offset++) {
    if (squares[bin] <= squares[bin - offset] || squares[bin] < squares[bin + offset]) return false;
  }
  return true;
}

/** From the bins `nearest` to `reach` away. Null where it is too high for this bin to be a line. */
function backgroundOf(squares: Float64Array, bin: number, nearest: number, reach: number): number | null {
  const count = 2 * (reach - nearest + 1);
  let faint = 0;
  for (let offset = nearest; offset <= reach; offset++) {
    faint += +(squares[bin - offset] * LEAST_PROMINENCE < squares[bin]);
    faint += +(squares[bin + offset] * LEAST_PROMINENCE < squares[bin]);
  }
  if (faint < BACKGROUND_RANK * count) return null;
  neighbours.set(squares.subarray(bin - reach, bin - nearest + 1));
  neighbours.set(squares.subarray(bin + nearest, bin + reach + 1), count / 2);
  return neighbours.subarray(0, count).sort()[Math.ceil(BACKGROUND_RANK * count) - 1];
}

/** That an exponential ordinate is above `ratio` times the background of `count` others. */
function chanceOfExceeding(ratio: number, count: number): number {
  let chance = 1;
  for (let rank = 0; rank < BACKGROUND_RANK * count; rank++) chance *= (count - rank) / (count - rank + ratio);
  return chance;
}

/** The share of the slowest changes that slots missing at regular times copy to this bin. */
function echo({ squares }: Periodogram, bin: number): number {
  return Math.max(...squares.subarray(Math.max(bin - FARTHEST, Math.ceil(0.75 * bin)), bin + FARTHEST)) / squares[0];
}
