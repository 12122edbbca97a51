import FFT from 'fft.js';
import { nextPowerOfTwo } from '../../src/numeric/fft.js';

function complexTransform(values) {
  const result = new Float64Array(values.length);
  new FFT(values.length / 2).transform(result, values);
  return result;
}

/** Exact fGn with mean 0 and variance 1, by circulant embedding of its autocovariance (Davies and Harte 1987). */
export function exactFgn(hurst, length, random) {
  const size = 2 * nextPowerOfTwo(length);
  const circle = new Float64Array(2 * size);
  for (let lag = 0; lag <= size / 2; lag++) {
    const covariance = ((lag + 1) ** (2 * hurst) - 2 * lag ** (2 * hurst) + Math.abs(lag - 1) ** (2 * hurst)) / 2;
    circle[2 * lag] = circle[2 * ((size - lag) % size)] = covariance;
  }
  const eigenvalues = complexTransform(circle);
  const noise = circle.map((_, index) => random.normal() * Math.sqrt(eigenvalues[index - (index % 2)] / size));
  const path = complexTransform(noise);
  return new Float64Array(length).map((_, slot) => path[2 * slot]);
}
