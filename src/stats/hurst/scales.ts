import type { BandPowers, Bands } from './bands.js';
import { fitFgn, type FgnFit } from './whittle.js';

/** The coarsest fit keeps this many ordinates, for a standard error of about 0.07. */
const FEWEST_ORDINATES = 50;
/** In standard errors of the difference. Some twenty pairs are compared, so chance reaches it in 1 window of 100. */
const DISAGREEMENT = 3.3;

export interface Scales {
  /** fGn fitted to all frequencies, to the lower half, the lowest quarter, and so on. */
  fits: FgnFit[];
  /** The index of the first fit that no coarser one contradicts. */
  settled: number;
}

export function atBound(hurst: number): boolean {
  return hurst <= 0.02 || hurst >= 0.98;
}

/** Finds the scale from which the series scales like fGn, by Lepski's (1991) rule. */
export function fitScales(bands: Bands, observed: BandPowers): Scales {
  const fits = [fitFgn(bands, observed, observed.weights.length)];
  let ordinates = observed.weights.reduce((sum, weight) => sum + weight, 0);
  for (let count = observed.weights.length, limit = 1 / 4; ordinates >= FEWEST_ORDINATES; count--) {
    if (bands.frequencies[count - 1] < limit) {
      fits.push(fitFgn(bands, observed, count));
      limit /= 2;
    }
    ordinates -= observed.weights[count - 1];
  }
  const agree = (fine: FgnFit, coarse: FgnFit): boolean =>
    (fine.hurst - coarse.hurst) ** 2 <= DISAGREEMENT ** 2 * Math.abs(coarse.error ** 2 - fine.error ** 2);
  // Two fits that the range of H holds back agree for that reason alone.
  const settled = fits.findIndex(
    (fine, index) => !atBound(fine.hurst) && fits.slice(index + 1).every((coarse) => agree(fine, coarse)),
  );
  return { fits, settled: settled < 0 ? fits.length - 1 : settled };
}
