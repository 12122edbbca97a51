/** Hajek and He's (1998) finding, for a measured link: its mean and autocorrelation leave its mean queue open. */
import { evaluate } from '../queue/evaluate.js';
import type { BriefSample } from '../stats/sample.js';
import { formatNumber } from '../units/format.js';
import type { Warning } from '../units/warning.js';
import { mmpp2 } from './mmpp2/index.js';
import { familyMember, highShareLimits, measureModulation, type Modulation, rateSkewness } from './mmpp2/modulation.js';
import { poisson } from './poisson.js';
import { notArrivals } from './work-scale.js';

export interface MeanQueueRange {
  low: number;
  high: number;
}

const FEWEST_SLOTS = 64;
const STANDARD_ERRORS = 2.5;
/** However short the window, the rate's variance is not widened by more than this factor. */
const MOST_WIDENING = 2;

/** White noise has 1/32 of its variance at low frequencies. */
const LOW_FREQUENCY = { white: 1 / 32, notable: 0.08 };
/** Ends nearer than this ratio show that the spectrum is a fair guide after all, as it is in heavy traffic. */
const NARROW_RANGE = 1.5;
/** A larger ratio says only that the low end is next to no queue. */
const VAST_RANGE = 1000;

/**
 * The least and greatest mean queue among two-state sources with the window's mean and autocorrelation, widened by the
 * sampling error in the latter. Null for a load at or above capacity, for counts that are constant or very few, and
 * where no such source exists. Cost: two solutions of a queue, and one pass over the window.
 */
export function meanQueueRange(sample: BriefSample, capacity: number): MeanQueueRange | null {
  if (sample.mean >= capacity || sample.variance === 0 || sample.measured < FEWEST_SLOTS || notArrivals(sample))
    return null;
  const modulation = measureModulation(sample);
  const factor = widening(modulation, sample);
  const low = leastMeanQueue({ ...modulation, rateVariance: modulation.rateVariance / factor }, capacity);
  const high = greatestMeanQueue({ ...modulation, rateVariance: modulation.rateVariance * factor }, capacity);
  // The window is itself such a source, even where one decay describes its autocorrelation badly.
  const ends = [low, high, evaluate(sample.counts, { service: capacity, buffer: Infinity }).mean];
  return ends.every(Number.isFinite) ? { low: Math.min(...ends), high: Math.max(...ends) } : null;
}

/** `range` is from {@link meanQueueRange}, where the link has a capacity. */
export function lowFrequencyWarning(
  { lowFrequencyShare, measured }: BriefSample,
  range: MeanQueueRange | null,
): Warning | null {
  const byChance = LOW_FREQUENCY.white * (1 + 4 / Math.sqrt(LOW_FREQUENCY.white * measured * 0.5));
  if (lowFrequencyShare === null || lowFrequencyShare < byChance) return null;
  if (range ? range.high <= NARROW_RANGE * range.low : lowFrequencyShare < LOW_FREQUENCY.notable) return null;
  const ratio = range ? range.high / range.low : Infinity;
  const ends = ratio < VAST_RANGE ? `up to ${formatNumber(ratio)} times apart` : 'far apart';
  return {
    code: 'low-frequency-power',
    message: `Slow swings make ${formatNumber(100 * lowFrequencyShare)}% of the variance, so the spectrum is a poor guide to the queue: sources with this mean and autocorrelation have mean queues ${ends}.`,
  };
}

/** The rate's variance is known from as many independent stretches as the window holds, and less well if skewed. */
function widening(modulation: Modulation, sample: BriefSample): number {
  const { rateVariance, decay } = modulation;
  if (rateVariance === 0) return 1;
  const stretches = (sample.measured * (1 - Math.abs(decay))) / 2;
  const error = Math.sqrt((rateSkewness(modulation, sample) ** 2 + (2 * sample.variance) / rateVariance) / stretches);
  return Math.min(Math.exp(STANDARD_ERRORS * error), MOST_WIDENING);
}

/** The source whose high rate is lowest: as a rule, an on/off one. */
function leastMeanQueue(modulation: Modulation, capacity: number): number {
  if (modulation.rateVariance === 0) return steadyMeanQueue(modulation, capacity);
  const { least, most } = highShareLimits(modulation);
  return least <= most ? mmpp2.create(familyMember(modulation, most)).queue(capacity, 'quick').mean : NaN;
}

/** In the limit of ever rarer and larger bursts, they add Kingman's bound to the queue of the steady rate. */
function greatestMeanQueue(modulation: Modulation, capacity: number): number {
  const { mean, rateVariance, decay } = modulation;
  if (decay < 0)
    return mmpp2.create(familyMember(modulation, highShareLimits(modulation).least)).queue(capacity, 'quick').mean;
  return steadyMeanQueue(modulation, capacity) + (rateVariance * (1 + decay)) / (1 - decay) / (2 * (capacity - mean));
}

function steadyMeanQueue({ mean, scale }: Modulation, capacity: number): number {
  return poisson.create({ kind: 'poisson', rate: mean / scale, scale }).queue(capacity, 'quick').mean;
}
