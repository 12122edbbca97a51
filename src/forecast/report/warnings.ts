import { lowFrequencyWarning, type MeanQueueRange } from '../../models/mean-queue-range.js';
import type { BriefSample } from '../../stats/sample.js';
import { formatNumber, formatPercent } from '../../units/format.js';
import { raised, type Warning } from '../../units/warning.js';
import type { Blend } from '../blend.js';
import { pastErrors } from '../scoring/safe-margin.js';
import { MEMORY, type TrackRecord } from '../scoring/track-record.js';
import { weightedQuantile } from '../weighted.js';

/** A misfit above this is three standard errors at a typical point of the window's tails. */
const POOR_FIT = 9;
/** Candidates disagree when the middle 80% of their weight spans more than this ratio of capacities. */
const WIDE_RATIO = 2;

/** Warnings that the traffic and the link's settings raise, whatever is forecast. */
export function settingWarnings(
  { mean }: BriefSample,
  { asked: settings }: TrackRecord,
  hasBuffer: boolean,
): Warning[] {
  const { capacity, buffer, horizon } = settings;
  const unknown = hasBuffer
    ? 'the overflow probability, queue and delay are'
    : 'with no buffer either, the forecast is';
  return raised([
    ['idle', mean === 0, 'The window holds no traffic, so no model is fitted.'],
    ['no-capacity', capacity === null, `No capacity is set, and ${unknown} unknown.`],
    [
      'overloaded',
      capacity !== null && mean >= capacity,
      `The mean load is ${formatPercent(mean / (capacity ?? 1))} of capacity, so the queue has no steady mean or delay.`,
    ],
    [
      'horizon-too-short',
      mean > 0 && buffer > (mean * horizon) / 10,
      "The buffer holds over a tenth of a horizon's traffic, so a capacity that passes one horizon from an empty " +
        'queue may fail over several. Lengthen the horizon.',
    ],
  ]);
}

/** Warnings about the forecast itself. `leastMisfit` is that of the best model. */
export function forecastWarnings(
  blend: Blend,
  sample: BriefSample,
  record: TrackRecord,
  leastMisfit: number,
): Warning[] {
  const { horizon, target, confidence } = record.asked;
  const needs = blend.candidates.map(({ needed, weight }) => ({ value: needed, weight }));
  const [low, high] = [weightedQuantile(needs, 0.1), weightedQuantile(needs, 0.9)];
  const errors = pastErrors(record.capacities).length;
  // Where the bursts were learned, the polls' own models carry nothing.
  const byModels = !record.bursts;
  // The largest of n errors is passed once in n + 1.
  const enough = Math.min(Math.round(confidence / (1 - confidence)), MEMORY - 1);
  const unaided = blend.extrapolated ? 'so the far tail is a guess' : 'so probabilities too small to be seen are rough';
  return raised([
    [
      'extrapolated',
      blend.extrapolated && byModels,
      `A target of ${formatNumber(target)} cannot be seen in a horizon of ${horizon} slots. The capacities come ` +
        'from the fitted models, which take the traffic to stay as it is, and the track record cannot check them.',
    ],
    [
      'uncalibrated',
      errors < enough,
      `The safe capacity rests on ${errors} past ${errors === 1 ? 'error' : 'errors'}, and a confidence of ` +
        `${formatPercent(confidence)} takes ${enough}.`,
    ],
    [
      'surge',
      blend.surging,
      'Traffic has risen far above every horizon on record. The forecast takes the new level to last, and its safe ' +
        'capacity is not calibrated for it.',
    ],
    [
      'no-model-fits',
      sample.variance > 0 && leastMisfit > POOR_FIT,
      `No model explains the queues that the window itself gives, ${unaided}.`,
    ],
    [
      'models-disagree',
      high > WIDE_RATIO * low && byModels,
      `The candidates that carry the forecast differ on the required capacity by ${formatPercent((high - low) / high)} of ` +
        'the largest.',
    ],
    [
      'unbounded-queue',
      blend.queue?.mean === Infinity && sample.mean < (record.asked.capacity ?? 0),
      'The queue has no finite mean under the models that carry the forecast.',
    ],
  ]);
}

/** Warnings about the range of mean queue: that it is wide, or that it is unknown where no other warning says why. */
export function rangeWarnings(sample: BriefSample, capacity: number | null, range: MeanQueueRange | null): Warning[] {
  const wide = lowFrequencyWarning(sample, range);
  const unknown = range === null && sample.variance > 0 && sample.mean < (capacity ?? 0);
  const message = 'No two-state source has this mean and autocorrelation, so the range of mean queue is unknown.';
  return [...(wide ? [wide] : []), ...raised([['no-queue-range', unknown, message]])];
}
