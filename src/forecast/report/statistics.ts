import { driftWarning } from '../../stats/hurst/memory.js';
import type { Sample } from '../../stats/sample.js';
import { formatDuration, formatRate } from '../../units/format.js';
import type { Unit } from '../../units/quantity.js';
import type { Warning } from '../../units/warning.js';
import type { Statistics } from '../assessment.js';

const PROBABILITIES = [0.01, 0.1, 0.25, 0.5, 0.75, 0.9, 0.99, 0.999];
const MOST_LAGS = 512;

/** A sample as a report gives it: plain JSON, with frequencies in hertz. Null is a window with nothing measured. */
export function reportStatistics(sample: Sample | null, slotSeconds: number): Statistics {
  return {
    mean: sample?.mean ?? null,
    variance: sample?.variance ?? null,
    skewness: sample?.skewness ?? null,
    quantiles: sample ? PROBABILITIES.map((probability) => ({ probability, value: sample.quantile(probability) })) : [],
    autocorrelation: Array.from(sample?.autocorrelation.subarray(0, MOST_LAGS + 1) ?? []),
    spectrum: (sample?.spectrum ?? []).map(({ frequency, power }) => ({
      hertz: frequency / slotSeconds,
      power: power * slotSeconds,
    })),
    periods: (sample?.periods ?? []).map(({ slots, share }) => ({ slots, seconds: slots * slotSeconds, share })),
    lowFrequencyShare: sample?.lowFrequencyShare ?? null,
    idc:
      sample && sample.mean > 0
        ? sample.varianceTime.map(({ slots, variance }) => ({ slots, value: variance / (slots * sample.mean) }))
        : [],
    hurst: sample?.hurst ?? { value: null, low: null, high: null, whittle: null, wavelet: null },
    waveletDiagram: sample?.waveletDiagram ?? [],
    peakedness: sample?.peakedness ?? [],
  };
}

/** The sample's warnings, with a drift as a rate and a time. */
export function sampleWarnings({ warnings, drift, counts }: Sample, unit: Unit, slotSeconds: number): Warning[] {
  if (!drift) return warnings;
  const size = formatRate(Math.abs(drift.change) / slotSeconds, unit);
  const place = `at once, ${formatDuration((counts.length - drift.slot) * slotSeconds)} before the newest slot`;
  return warnings.map((warning) => (warning.code === drift.kind ? driftWarning(drift, size, place) : warning));
}
