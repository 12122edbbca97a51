import { formatNumber } from '../units/format.js';
import { InputError } from '../units/input-error.js';
import type { Warning } from '../units/warning.js';
import { autocorrelation, pairedLags } from './autocorrelation.js';
import { estimateMemory } from './hurst/memory.js';
import { waveletHurst } from './hurst/wavelet.js';
import { peakedness } from './peakedness.js';
import { periodogram } from './periodogram.js';
import { dominantPeriods } from './periods.js';
import { quantileFunction } from './quantile.js';
import type { LazySample, Sample } from './sample.js';
import { centre, type Series } from './series.js';
import { summarizeHorizons, type Summaries, type Summary } from './summary.js';
import { varianceTime } from './variance-time.js';
import { lowFrequencyShare, welchSpectrum } from './welch.js';

/** Measured slots: H and periods are not estimated below the first, and everything is rough below the second. */
const FEWEST_FOR_HURST = 128;
const FEWEST_TRUSTED = 512;

/** Everything that is estimated from a window of counts, in which NaN is a slot that was not measured. */
export function describeSample(counts: Float64Array): Sample {
  const { sample } = describeWindow(counts, counts.length);
  if (!sample) throw new InputError('No slot was measured, so there is nothing to describe.');
  return sample.whole();
}

/**
 * The same for a link's window that ends at `slot`, or null if none of it was measured. The `summaries` that it gives
 * may be handed to a later window as `kept`.
 */
export function describeWindow(
  counts: Float64Array,
  slot: number,
  kept: Summaries = [],
): { sample: LazySample | null; summaries: Summaries } {
  if (counts.every(Number.isNaN)) return { sample: null, summaries: [] };
  const first = Math.max(slot - counts.length, 0);
  const summaries = summarizeHorizons(counts, first, kept);
  const sample = estimate(counts, first, summaries);
  // A horizon at the very start has left any later window.
  summaries.delete(0);
  return { sample, summaries: [...summaries.values()] };
}

function estimate(counts: Float64Array, first: number, summaries: Map<number, Summary>): LazySample {
  const series = centre(counts);
  const { deviations, mask, measured, mean, variance, skewness } = series;
  const varies = variance > 0;
  const shared = periodogram(deviations);
  const paired = varies && mask ? pairedLags(deviations, mask) : null;
  const correlation = varies ? (paired?.autocorrelation ?? autocorrelation(deviations, shared)) : new Float64Array();
  const spectrum = welchSpectrum(series, first, summaries);
  const brief = {
    counts,
    measured,
    mean,
    variance,
    skewness,
    quantile: quantileFunction(counts, measured),
    autocorrelation: correlation,
    varianceTime: varianceTime(series, correlation.at(1) ?? 0),
    spectrum,
    lowFrequencyShare: varies ? lowFrequencyShare(spectrum, variance) : null,
    peakedness: peakedness(mean, variance, correlation),
  };
  const withMemory = (): Sample => {
    const wavelet = waveletHurst(series, paired?.semivariogram ?? null);
    const memory = varies && measured >= FEWEST_FOR_HURST ? estimateMemory(series, shared, wavelet.hurst) : null;
    return {
      periods: memory ? dominantPeriods(memory.steady, memory.lines, shared.size, variance) : [],
      waveletDiagram: wavelet.diagram,
      hurst: memory?.hurst ?? null,
      ...(memory?.drift && { drift: memory.drift }),
      warnings: [...windowWarnings(series, counts.length), ...(memory?.warnings ?? [])],
      ...brief,
    };
  };
  let whole: Sample | undefined;
  return { whole: () => (whole ??= withMemory()), ...brief };
}

function windowWarnings({ measured, mean, variance }: Series, slots: number): Warning[] {
  const warnings = [];
  if (measured < FEWEST_TRUSTED) {
    const message = `Too few slots were measured (${measured}): H and periods need ${FEWEST_FOR_HURST}, and every statistic is rough below ${FEWEST_TRUSTED}.`;
    warnings.push({ code: 'too-short', message });
  }
  if (measured < slots) {
    const message = `No count for ${slots - measured} of ${slots} slots (${formatNumber(100 * (1 - measured / slots))}%). The statistics take them to be like the rest.`;
    warnings.push({ code: 'missing-slots', message });
  }
  if (variance === 0) {
    const message = `Every count is ${Number(mean.toPrecision(15))}, so there is no skewness, correlation or Hurst exponent.`;
    warnings.push({ code: 'constant', message });
  }
  return warnings;
}
