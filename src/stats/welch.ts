import { addSquares, nextPowerOfTwo, realTransform, squaredMagnitudes } from '../numeric/fft.js';
import { evenTransform } from './even-transform.js';
import { hann } from './hann.js';
import type { Sample } from './sample.js';
import type { Series } from './series.js';
import { addSummary, SEGMENT_SLOTS, SUMMARY_SLOTS, type Summary } from './summary.js';

/** In cycles a slot. White noise has 1/32 of its variance below it. */
const LOW_FREQUENCY_LIMIT = 1 / 64;

/**
 * Welch's (1967) average over half-overlapping Hann segments, as the density at the middle of each of up to 256 equal
 * bands from 0 to 1/2. Segments keep their own means, so that the slowest changes count in the first band.
 * `first` is the slot of the link at which the window starts, and `summaries` go by where in the window they do.
 */
export function welchSpectrum(series: Series, first: number, summaries: Map<number, Summary>): Sample['spectrum'] {
  const { deviations, mask, mean, variance, start } = series;
  const size = Math.min(SEGMENT_SLOTS, Math.max(nextPowerOfTwo(deviations.length / 4), 4));
  const taper = hann(Math.min(size, deviations.length));
  const starts = segmentStarts(first + start, deviations.length - taper.length, size / 2);
  const isSummarized = (from: number): boolean => {
    const intoHorizon = (first + start + from) % SUMMARY_SLOTS;
    return (
      intoHorizon % (size / 2) === 0 && intoHorizon + size <= SUMMARY_SLOTS && summaries.has(start + from - intoHorizon)
    );
  };
  let squares = segmentSquares(
    deviations,
    starts.filter((from) => !isSummarized(from)),
    taper,
    size,
  );
  for (const summary of summaries.values()) addSummary(squares, summary, mean);
  if (mask) squares = restoreLags(squares, segmentSquares(mask, starts, taper, size), squaredMagnitudes(taper, size));
  const bands: number[] = [];
  for (let band = 1; band < squares.length; band++) bands.push(Math.max(squares[band] + squares[band - 1], 0));
  const total = bands.reduce((sum, power) => sum + power, 0);
  return bands.map((power, band) => ({
    frequency: (band + 0.5) / size,
    power: total > 0 ? (power / total) * size * variance : 0,
  }));
}

/** The share of the spectrum's power at periods longer than 64 slots. */
export function lowFrequencyShare(spectrum: Sample['spectrum'], variance: number): number {
  const width = 0.5 / spectrum.length;
  const inside = (band: number): number => Math.min(Math.max(LOW_FREQUENCY_LIMIT - band * width, 0), width);
  return Math.min(spectrum.reduce((sum, { power }, band) => sum + power * inside(band), 0) / variance, 1);
}

/** From 0 to `last`, at each multiple of `step` in the link's slots and at both ends, so that no slot is left out. */
function segmentStarts(first: number, last: number, step: number): number[] {
  const starts = [0];
  for (let from = step - (first % step); from < last; from += step) starts.push(from);
  return last > 0 ? [...starts, last] : starts;
}

function segmentSquares(values: Float64Array, starts: number[], taper: Float64Array, size: number): Float64Array {
  const squares = new Float64Array(size / 2 + 1);
  for (const from of starts)
    addSquares(squares, realTransform(values.subarray(from, from + taper.length), size, taper));
  return squares;
}

/** Missing slots thin the pairs at each lag, which whitens a spectrum. This gives each lag its full weight again. */
function restoreLags(squares: Float64Array, maskSquares: Float64Array, taperSquares: Float64Array): Float64Array {
  const [products, pairs, fullPairs] = [squares, maskSquares, taperSquares].map(evenTransform);
  return evenTransform(
    products.map((product, lag) => (pairs[lag] > 1e-9 * pairs[0] ? (product * fullPairs[lag]) / pairs[lag] : 0)),
  );
}
