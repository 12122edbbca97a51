import gammaln from '@stdlib/math-base-special-gammaln';

const ALIASES = 3;

/**
 * The spectrum of fGn with variance 1, at frequencies in cycles a slot, on the scale where white noise has 1. Three
 * aliases on each side are summed, and the rest taken by the Euler-Maclaurin formula, to within about 1e-5.
 */
export function fgnSpectrum(hurst: number, frequencies: Float64Array): Float64Array {
  const power = 2 * hurst + 1;
  const scale = (4 * Math.sin(Math.PI * hurst) * Math.exp(gammaln(power))) / (2 * Math.PI) ** power;
  const beyond = (from: number): number => from ** -power * (from / (power - 1) - power / (24 * from));
  return frequencies.map((frequency) => {
    let sum = frequency ** -power + beyond(ALIASES + 0.5 + frequency) + beyond(ALIASES + 0.5 - frequency);
    for (let alias = 1; alias <= ALIASES; alias++) sum += (alias + frequency) ** -power + (alias - frequency) ** -power;
    return scale * Math.sin(Math.PI * frequency) ** 2 * sum;
  });
}
