import { nextPowerOfTwo } from '../../numeric/fft.js';
import type { Periodogram } from '../periodogram.js';
import { fgnSpectrum } from './fgn-spectrum.js';
import { leakage } from './leakage.js';

export const HURST_STEP = 0.02;
/** The values of H at which the fGn spectrum is tabulated: 0.01, 0.03, … 0.99. */
export const HURST_GRID = Array.from({ length: 50 }, (_, index) => (index + 0.5) * HURST_STEP);
/** A band spans at most this share of its frequency, over which a power law is as good as straight. */
const RELATIVE_WIDTH = 0.125;

/** The periodogram's bins in some 60 bands, with what a model should show in them. It depends on no count. */
export interface Bands {
  /** Band `b` holds the bins from `edges[b]` up to but not including `edges[b + 1]`. */
  edges: number[];
  /** Of each band's middle, in cycles a slot. */
  frequencies: Float64Array;
  /** Takes a spectrum at `frequencies` to the mean periodogram that it gives through the missing slots. */
  observe: (spectrum: Float64Array) => Float64Array;
  /** The observed spectrum of fGn with variance 1, for each H of the grid. */
  fgn: { spectrum: Float64Array; logSpectrum: Float64Array; inverse: Float64Array }[];
}

/** A periodogram averaged over {@link Bands}. */
export interface BandPowers {
  /** On the scale where white noise has its variance. */
  powers: Float64Array;
  /** How many independent ordinates each average is worth. */
  weights: Float64Array;
}

const kept = new Map<number, Bands>();

/** The bands of a periodogram of this size; `window` is the periodogram of the mask, if any slot is missing. */
export function bandsFor(size: number, window: Periodogram | null): Bands {
  const complete = kept.get(size) ?? completeBands(size);
  if (size === nextPowerOfTwo(size)) kept.set(size, complete);
  if (!window) return complete;
  const observe = leakage(complete.edges, window);
  return { ...complete, observe, fgn: complete.fgn.map(({ spectrum }) => withLogs(observe(spectrum))) };
}

function completeBands(size: number): Bands {
  const edges = [1];
  for (let edge = 1; edge < size / 2; edges.push(edge)) {
    edge = Math.min(edge + Math.max(Math.floor(edge * RELATIVE_WIDTH), 1), Math.ceil(size / 2));
  }
  const frequencies = Float64Array.from(edges.slice(1), (end, band) => (edges[band] + end - 1) / 2 / size);
  const fgn = HURST_GRID.map((hurst) => withLogs(fgnSpectrum(hurst, frequencies)));
  return { edges, frequencies, observe: (spectrum) => spectrum, fgn };
}

function withLogs(spectrum: Float64Array): Bands['fgn'][number] {
  return { spectrum, logSpectrum: spectrum.map(Math.log), inverse: spectrum.map((power) => 1 / power) };
}

/**
 * Averages `squares / divisor` over each band, but for the bins that are NaN. `binWeight` is the number of independent
 * ordinates that one bin is worth: below 1 with padding, a taper or missing slots.
 */
export function averageBands({ edges }: Bands, squares: Float64Array, divisor: number, binWeight: number): BandPowers {
  const powers = new Float64Array(edges.length - 1);
  const weights = new Float64Array(powers.length);
  for (let band = 0; band < powers.length; band++) {
    let sum = 0;
    let bins = 0;
    for (let bin = edges[band]; bin < edges[band + 1]; bin++) {
      if (Number.isNaN(squares[bin])) continue;
      sum += squares[bin];
      bins++;
    }
    powers[band] = bins && sum / bins / divisor;
    weights[band] = bins * binWeight;
  }
  return { powers, weights };
}
