import { InputError } from '../units/input-error.js';
import { autocorrelation, pairedLags } from './autocorrelation.js';
import { averageBands, bandsFor } from './hurst/bands.js';
import { waveletHurst } from './hurst/wavelet.js';
import { fitFgn } from './hurst/whittle.js';
import { peakedness } from './peakedness.js';
import { periodogram } from './periodogram.js';
import { quantileFunction } from './quantile.js';
import type { Sample } from './sample.js';
import { centre } from './series.js';
import { varianceTime } from './variance-time.js';
import { lowFrequencyShare, welchSpectrum } from './welch.js';

/** Everything that is estimated from a window of counts, in which NaN is a slot that was not measured. */
export function describeSample(counts: Float64Array): Sample {
  if (counts.every(Number.isNaN)) throw new InputError('No slot was measured, so there is nothing to describe.');
  const series = centre(counts);
  const { deviations, mask, measured, mean, variance, skewness } = series;
  const varies = variance > 0;
  const shared = periodogram(deviations);
  const paired = mask && varies ? pairedLags(deviations, mask) : null;
  const correlation = varies ? (paired?.autocorrelation ?? autocorrelation(deviations, shared)) : new Float64Array();
  const spectrum = welchSpectrum(series);
  const wavelet = waveletHurst(series, paired?.semivariogram ?? null);
  let hurst = null;
  if (wavelet.hurst !== null && measured >= 128) {
    const bands = bandsFor(shared.size, mask && periodogram(mask));
    const fit = fitFgn(bands, averageBands(bands, shared.squares, measured, measured / shared.size));
    const reach = 1.96 * fit.error + Math.abs(fit.hurst - wavelet.hurst);
    const [low, high] = [Math.max(fit.hurst - reach, 0), Math.min(fit.hurst + reach, 1)];
    hurst = { value: fit.hurst, low, high, whittle: fit.hurst, wavelet: wavelet.hurst };
  }
  return {
    counts,
    measured,
    mean,
    variance,
    skewness,
    quantile: quantileFunction(counts, measured),
    autocorrelation: correlation,
    varianceTime: varianceTime(series, correlation.at(1) ?? 0),
    spectrum,
    periods: [],
    lowFrequencyShare: varies ? lowFrequencyShare(spectrum, variance) : null,
    waveletDiagram: wavelet.diagram,
    hurst,
    peakedness: peakedness(mean, variance, correlation),
    warnings: [],
  };
}
