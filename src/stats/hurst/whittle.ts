import { HURST_GRID, HURST_STEP, type BandPowers, type Bands } from './bands.js';

/** The first pass takes every seventh H of the grid, both ends among them. */
const STRIDE = 7;

export interface FgnFit {
  hurst: number;
  /** The standard error, were the series Gaussian and fGn. */
  error: number;
  /** Of the fitted fGn. */
  variance: number;
  /** Minus the log-likelihood, but for a constant that all fits to the same bands share. */
  cost: number;
  /** Pearson's chi-square a degree of freedom: near 1 where fGn fits. */
  misfit: number;
}

/**
 * Whittle's estimate from all frequencies, as Beran (1994, chapter 6) and R's longmemo compute it. They normalise the
 * spectrum by the number of slots, which counts frequency 0 as half an ordinate: 0.002 in H at 600 slots.
 */
export function whittleHurst(bands: Bands, observed: BandPowers): number {
  return fitFgn(bands, observed, observed.powers.length, 0.5).hurst;
}

/**
 * Whittle's fit of fGn to the lowest `count` bands, with the variance profiled out. The likelihood is summed at a few
 * tabulated H and then downhill from the best, and a parabola through the best three gives the estimate.
 */
export function fitFgn({ fgn }: Bands, { powers, weights }: BandPowers, count: number, zeroWeight = 0): FgnFit {
  let ordinates = 0;
  for (let band = 0; band < count; band++) ordinates += weights[band];
  const variances = Array<number>(fgn.length).fill(NaN);
  const costs = variances.slice();
  let best = 0;
  const tryAt = (index: number): void => {
    if (index < 0 || index >= fgn.length || !Number.isNaN(costs[index])) return;
    const { inverse, logSpectrum } = fgn[index];
    let ratios = 0;
    let logs = 0;
    for (let band = 0; band < count; band++) {
      ratios += weights[band] * powers[band] * inverse[band];
      logs += weights[band] * logSpectrum[band];
    }
    variances[index] = ratios / ordinates;
    costs[index] = (ordinates + zeroWeight) * Math.log(variances[index]) + ordinates + logs;
    if (costs[index] < costs[best]) best = index;
  };
  for (let index = 0; index < fgn.length; index += STRIDE) tryAt(index);
  for (let from = -1; from !== best;) {
    from = best;
    for (let offset = -2; offset <= 2; offset++) tryAt(from + offset);
  }
  const middle = Math.min(Math.max(best, 1), fgn.length - 2);
  const slope = (costs[middle + 1] - costs[middle - 1]) / 2;
  const curvature = costs[middle + 1] - 2 * costs[middle] + costs[middle - 1];
  const shift = curvature > 0 ? Math.min(Math.max(-slope / curvature, -1), 1) : best - middle;

  const [below, above] = [fgn[middle - 1].logSpectrum, fgn[middle + 1].logSpectrum];
  let scores = 0;
  let scoreSquares = 0;
  let chiSquare = 0;
  for (let band = 0; band < count; band++) {
    const score = (above[band] - below[band]) / (2 * HURST_STEP);
    const miss = powers[band] / (variances[best] * fgn[best].spectrum[band]) - 1;
    scores += weights[band] * score;
    scoreSquares += weights[band] * score * score;
    chiSquare += weights[band] * miss * miss;
  }
  return {
    hurst: HURST_GRID[middle] + shift * HURST_STEP,
    error: 1 / Math.sqrt(Math.max(scoreSquares - (scores * scores) / ordinates, 0)),
    variance: variances[best],
    cost: costs[middle] + shift * slope + (shift * shift * curvature) / 2,
    misfit: chiSquare / Math.max(count - 2, 1),
  };
}
