import { addSquares, nextPowerOfTwo, realTransform, squaredMagnitudes } from '../numeric/fft.js';
import { evenTransform } from './even-transform.js';
import { hann } from './hann.js';
import type { Sample } from './sample.js';
import type { Series } from './series.js';

const LONGEST_SEGMENT = 512;
/** In cycles a slot. White noise has 1/32 of its variance below it. */
const LOW_FREQUENCY_LIMIT = 1 / 64;

/**
 * Welch's (1967) average over half-overlapping Hann segments, as the density at the middle of each of up to 256 equal
 * bands from 0 to 1/2. Segments keep their own means, so that the slowest changes count in the first band.
 */
export function welchSpectrum({ deviations, mask, variance }: Series): Sample['spectrum'] {
  const size = Math.min(LONGEST_SEGMENT, Math.max(nextPowerOfTwo(deviations.length / 4), 4));
  const taper = hann(Math.min(size, deviations.length));
  let squares = segmentSquares(deviations, taper, size);
  if (mask) squares = restoreLags(squares, segmentSquares(mask, taper, size), squaredMagnitudes(taper, size));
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

/** The segments are spread evenly from the first slot to the last, so none is left out at any length. */
function segmentSquares(values: Float64Array, taper: Float64Array, size: number): Float64Array {
  const room = values.length - taper.length;
  const steps = Math.ceil(room / (size / 2));
  const squares = new Float64Array(size / 2 + 1);
  for (let step = 0; step <= steps; step++) {
    const from = Math.round((step * room) / steps) | 0;
    addSquares(squares, realTransform(values.subarray(from, from + taper.length), size, taper));
  }
  return squares;
}

/** Missing slots thin the pairs at each lag, which whitens a spectrum. This gives each lag its full weight again. */
function restoreLags(squares: Float64Array, maskSquares: Float64Array, taperSquares: Float64Array): Float64Array {
  const [products, pairs, fullPairs] = [squares, maskSquares, taperSquares].map(evenTransform);
  return evenTransform(
    products.map((product, lag) => (pairs[lag] > 1e-9 * pairs[0] ? (product * fullPairs[lag]) / pairs[lag] : 0)),
  );
}
