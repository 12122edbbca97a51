import { nextPowerOfTwo, realTransform, squaredMagnitudes } from '../numeric/fft.js';
import { kernelMemory } from '../numeric/kernels.js';
import { evenTransform } from './even-transform.js';
import type { Periodogram } from './periodogram.js';

const LONGEST_LAG = 256;

/**
 * The usual estimate, with the same divisor at every lag, of a series with no missing slot. One transform of the
 * periodogram gives circular sums, and the few products that wrapped around are taken out again.
 */
export function autocorrelation(deviations: Float64Array, shared: Periodogram): Float64Array {
  const { length } = deviations;
  const size = nextPowerOfTwo(Math.max(length, 4 * LONGEST_LAG));
  const circular = evenTransform(size === shared.size ? shared.squares : squaredMagnitudes(deviations, size));
  const result = new Float64Array(Math.min(length, LONGEST_LAG + 1));
  const memory = kernelMemory(2 * result.length);
  const [head, tail] = [deviations.subarray(0, result.length), deviations.subarray(-result.length)];
  const [first, last] = [memory.copy(head).byteOffset, memory.copy(tail).byteOffset];
  for (let lag = 0; lag < result.length; lag++) {
    const count = Math.max(length - size + lag, 0);
    const wrapped = memory.kernels.sumOfProducts(first, last + 8 * (tail.length - count), count);
    result[lag] = (circular[lag] - size * wrapped) / circular[0];
  }
  return result;
}

/**
 * The same from the pairs of slots that were both measured (Parzen 1963), each lag scaled by the squares of its own
 * pairs so that it stays within ±1. With it comes the semivariogram, half the mean squared difference of those pairs,
 * as far as half the length. Five transforms of twice the length.
 */
export function pairedLags(
  deviations: Float64Array,
  mask: Float64Array,
): { autocorrelation: Float64Array; semivariogram: Float64Array } {
  const { length } = deviations;
  const lags = Math.min(length, Math.max(LONGEST_LAG + 1, Math.floor(length / 2)));
  const size = nextPowerOfTwo(length + lags);
  const maskBins = realTransform(mask, size).slice();
  const lagSumsWithMask = (bins: Float64Array): Float64Array => {
    const cross = new Float64Array(size / 2 + 1);
    for (let bin = 0; bin < cross.length; bin++) {
      cross[bin] = bins[2 * bin] * maskBins[2 * bin] + bins[2 * bin + 1] * maskBins[2 * bin + 1];
    }
    return evenTransform(cross);
  };
  const squared = new Float64Array(length);
  for (let slot = 0; slot < length; slot++) squared[slot] = deviations[slot] * deviations[slot];
  const pairs = lagSumsWithMask(maskBins);
  const squares = lagSumsWithMask(realTransform(squared, size));
  const products = evenTransform(squaredMagnitudes(deviations, size));

  const correlation = new Float64Array(Math.min(lags, LONGEST_LAG + 1)).fill(NaN);
  const semivariogram = new Float64Array(lags).fill(NaN);
  for (let lag = 0; lag < lags; lag++) {
    if (pairs[lag] < size / 2) continue;
    semivariogram[lag] = (squares[lag] - products[lag]) / pairs[lag];
    if (lag >= correlation.length) continue;
    const ratio = squares[lag] > 1e-12 * squares[0] ? products[lag] / squares[lag] : 0;
    correlation[lag] = Math.min(Math.max(ratio, -1), 1) * (1 - lag / length);
  }
  [correlation[0], semivariogram[0]] = [1, 0];
  return { autocorrelation: bridge(correlation, 0), semivariogram: bridge(semivariogram, squares[0] / pairs[0]) };
}

/** Lags at which no pair was measured lie on the line between their neighbours, which ends at `limit`. */
function bridge(values: Float64Array, limit: number): Float64Array {
  let known = 0;
  for (let lag = 1; lag <= values.length; lag++) {
    const value = lag < values.length ? values[lag] : limit;
    if (Number.isNaN(value)) continue;
    for (let between = known + 1; between < lag; between++) {
      values[between] = values[known] + ((value - values[known]) * (between - known)) / (lag - known);
    }
    known = lag;
  }
  return values;
}
