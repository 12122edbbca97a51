import type { Sample } from '../../stats/sample.js';
import { formatNumber } from '../../units/format.js';
import type { Unfit } from '../model.js';
import { notArrivals, scaleEntry, scaleForNoise } from '../work-scale.js';
import type { PeriodicSpec } from './spec.js';

/** A longer cycle would make each refresh slow. */
const LONGEST_FITTED = 256;
const FEWEST_PER_PHASE = 4;
/** A cycle may be stretched by this share to make it a whole number of slots. */
const STRETCH = 0.02;
/** A cycle that slips by fewer slots than this over the window is a whole number already. */
const SLIP = 0.5;
const PERIODS_TRIED = 3;
/** A cycle with less of the variance than this leaves a model that is Poisson in all but name. */
const LEAST_SHARE = 0.05;

interface Folded {
  means: number[];
  /** The variance about those means. */
  noise: number;
}

/** Folds the window at each period that the spectrum shows, and keeps the fold that leaves least noise. */
export function fitPeriodic(sample: Sample): PeriodicSpec | Unfit {
  const { periods } = sample;
  const refusal = notArrivals(sample);
  if (refusal) return refusal;
  if (periods.length === 0) return { unfit: 'the spectrum shows no period' };
  const folds = periods
    .slice(0, PERIODS_TRIED)
    .flatMap(({ slots }) => fold(sample, cycleOf(slots, sample.counts.length)) ?? []);
  if (folds.length === 0) {
    const needs = `at most ${LONGEST_FITTED} slots, each measured ${FEWEST_PER_PHASE} times`;
    return { unfit: `the period is ${formatNumber(periods[0].slots)} slots, and a fit needs ${needs}` };
  }
  const { means, noise } = folds.reduce((best, other) => (other.noise < best.noise ? other : best));
  const share = Math.max(1 - noise / sample.variance, 0);
  if (share < LEAST_SHARE)
    return { unfit: `the cycle of ${means.length} slots makes only ${formatNumber(100 * share)}% of the variance` };
  // Phases that were measured more often than others would otherwise move the mean.
  const toMean = (sample.mean * means.length) / means.reduce((sum, mean) => sum + mean, 0);
  const scale = scaleForNoise(noise, sample);
  return { kind: 'periodic', rates: means.map((mean) => (mean * toMean) / scale), ...scaleEntry(scale) };
}

/** The fewest periods that come near to a whole number of slots, in slots. */
function cycleOf(period: number, window: number): number {
  let cycle = period;
  while (Math.abs(Math.round(cycle) / cycle - 1) > STRETCH) cycle += period;
  return (Math.abs(Math.round(cycle) - cycle) * window) / cycle < SLIP ? Math.round(cycle) : cycle;
}

function fold({ counts, mean, variance, measured }: Sample, cycle: number): Folded | null {
  const length = Math.round(cycle);
  if (length > LONGEST_FITTED) return null;
  const [sums, sizes] = [new Float64Array(length), new Float64Array(length)];
  const pace = length / cycle;
  for (let slot = 0; slot < counts.length; slot++) {
    if (Number.isNaN(counts[slot])) continue;
    const phase = (((slot + 0.5) * pace) | 0) % length;
    sums[phase] += counts[slot];
    sizes[phase]++;
  }
  if (Math.min(...sizes) < FEWEST_PER_PHASE) return null;
  const means = Array.from(sums, (sum, phase) => Math.max(sum / sizes[phase], 0));
  const explained = means.reduce((sum, one, phase) => sum + sizes[phase] * (one - mean) ** 2, 0);
  return { means, noise: (variance * measured - explained) / (measured - length) };
}
