/**
 * The part of Welch's spectrum that a horizon's own segments give, made once and merged into each window that holds the
 * horizon. Block sums cost next to nothing to make again, and lag products would save half as much in twice the memory.
 */
import { addSquares, realTransform } from '../numeric/fft.js';
import { kernelMemory } from '../numeric/kernels.js';
import { hann } from './hann.js';
import { centre } from './series.js';

/** Summaries cover the default horizon, whatever the link's own, and start at multiples of it in the link's slots. */
export const SUMMARY_SLOTS = 2048;
export const SEGMENT_SLOTS = 512;
const SEGMENTS = (2 * SUMMARY_SLOTS) / SEGMENT_SLOTS - 1;

/** The transform of the taper alone, which is what a level adds to a segment's. It is 0 beyond bin 1. */
const LEVEL = realTransform(hann(SEGMENT_SLOTS), SEGMENT_SLOTS).slice(0, 4);

/** A function of the horizon's slots alone. */
export interface Summary {
  /** Of the slots, whose offered traffic may be revised after the fact. */
  fingerprint: number;
  mean: number;
  variance: number;
  /** The segments' squared transforms about the mean, summed, over the variance. */
  squares: Float32Array;
  /** In bins 0 and 1, the sum of their transforms' scalar products with that of a level. */
  withLevel: [number, number];
}

/** What one window hands to the next: about 4 KB for the default window. It saves time, and changes no result. */
export type Summaries = readonly Summary[];

function fingerprintOf(counts: Float64Array): number {
  const memory = kernelMemory(counts.length);
  return memory.kernels.fingerprint(memory.copy(counts).byteOffset, counts.length);
}

/** The summary of a horizon's counts, from among those `kept` if it is there. Null where a slot is missing. */
function summarize(counts: Float64Array, kept: Summaries): Summary | null {
  const fingerprint = fingerprintOf(counts);
  const known = kept.find((summary) => summary.fingerprint === fingerprint);
  if (known) return known;
  if (Number.isNaN(counts[0])) return null;
  const { deviations, measured, mean, variance } = centre(counts);
  if (measured < counts.length) return null;
  const sums = new Float64Array(SEGMENT_SLOTS / 2 + 1);
  const withLevel: Summary['withLevel'] = [0, 0];
  for (let segment = 0; segment < SEGMENTS; segment++) {
    const from = (segment * SEGMENT_SLOTS) / 2;
    const bins = realTransform(deviations.subarray(from, from + SEGMENT_SLOTS), SEGMENT_SLOTS, hann(SEGMENT_SLOTS));
    addSquares(sums, bins);
    withLevel[0] += bins[0] * LEVEL[0];
    withLevel[1] += bins[2] * LEVEL[2] + bins[3] * LEVEL[3];
  }
  for (let bin = 0; bin < sums.length; bin++) sums[bin] /= variance || 1;
  return { fingerprint, mean, variance, squares: new Float32Array(sums), withLevel };
}

/** Adds to `sums` the squared transforms of a summary's segments, taken about the window's `mean`. */
export function addSummary(sums: Float64Array, summary: Summary, mean: number): void {
  const { squares, variance, withLevel } = summary;
  for (let bin = 0; bin < sums.length; bin++) sums[bin] += squares[bin] * variance;
  const shift = summary.mean - mean;
  withLevel.forEach((product, bin) => {
    sums[bin] += shift * (2 * product + SEGMENTS * shift * (LEVEL[2 * bin] ** 2 + LEVEL[2 * bin + 1] ** 2));
  });
}

/** The summaries of a window's whole horizons, by where each starts in it. `first` is the window's first slot in the link. */
export function summarizeHorizons(counts: Float64Array, first: number, kept: Summaries): Map<number, Summary> {
  const summaries = new Map<number, Summary>();
  const aligned = Math.ceil(first / SUMMARY_SLOTS) * SUMMARY_SLOTS - first;
  for (let from = aligned; from + SUMMARY_SLOTS <= counts.length; from += SUMMARY_SLOTS) {
    const summary = summarize(counts.subarray(from, from + SUMMARY_SLOTS), kept);
    if (summary) summaries.set(from, summary);
  }
  return summaries;
}
