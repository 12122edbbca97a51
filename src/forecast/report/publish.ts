import type { Accuracy, FittedCandidate, Forecast, TailPoint } from '../assessment.js';
import { LEAST_PROBABILITY, type Blend } from '../blend.js';
import { tailLadder } from '../buffer-grid.js';
import type { WeightedCandidate } from '../candidates/candidate.js';
import { delayPercentiles } from './delay.js';
import type { ScoredSettings, RunningMean, TrackRecord } from '../scoring/track-record.js';

function meanOf(running: RunningMean | undefined): number | null {
  return running?.count ? running.mean : null;
}

/** A queue as reports give it. The running minimum keeps rounding from lifting the tail anywhere. */
function describeQueue(
  queue: Blend['queue'],
  { capacity, buffer }: ScoredSettings,
): { overflowProbability: number | null; tail: TailPoint[]; meanQueue: number | null } {
  if (!queue || capacity === null) return { overflowProbability: null, tail: [], meanQueue: null };
  let lowest = 1;
  const tail = tailLadder(capacity, buffer).map((size) => {
    lowest = Math.min(lowest, Math.max(queue.tail(size), LEAST_PROBABILITY));
    return { buffer: size, probability: lowest };
  });
  return {
    overflowProbability: tail.find((point) => point.buffer === buffer)?.probability ?? null,
    tail,
    meanQueue: Number.isFinite(queue.mean) ? queue.mean : null,
  };
}

/** `overloaded` leaves out the mean queue and the delays, which then grow for as long as the load lasts. */
export function publishForecast(
  blend: Blend,
  settings: ScoredSettings,
  slotSeconds: number,
  overloaded: boolean,
): Forecast {
  const { capacity, buffer } = settings;
  const { overflowProbability, tail, meanQueue } = describeQueue(blend.queue, settings);
  const known = capacity !== null && !overloaded;
  return {
    overflowProbability,
    tail,
    meanQueue: overloaded ? null : meanQueue,
    lossRatio: null,
    delay: known ? delayPercentiles(blend.measuredTail, tail, { capacity, buffer, slotSeconds }) : [],
    requiredCapacity: blend.required / slotSeconds,
    safeCapacity: blend.safe / slotSeconds,
    extrapolated: blend.extrapolated,
    basis: 'slots',
    growthLimit: null,
    requiredBuffer: null,
  };
}

/**
 * A simulation or replay that saw no overflow is listed at half its resolution. `secondsPerSlot` is null on a link with
 * neither capacity nor buffer, which has no required capacity.
 */
export function publishCandidate(
  { kind, weight, model, queue, needed, fitAgeSlots }: WeightedCandidate,
  { asked: settings, capacities: { scores } }: TrackRecord,
  secondsPerSlot: number | null,
): FittedCandidate {
  const resolution = queue?.resolution;
  const seen = queue && {
    mean: queue.mean,
    tail: (buffer: number) => Math.max(queue.tail(buffer), (resolution ?? 0) / 2),
  };
  return {
    kind,
    weight,
    model,
    ...(fitAgeSlots !== undefined && { fitAgeSlots }),
    method: queue?.method ?? null,
    ...(resolution !== undefined && { resolution }),
    ...describeQueue(seen, settings),
    requiredCapacity: secondsPerSlot === null ? null : needed / secondsPerSlot,
    error: secondsPerSlot !== null && kind in scores ? meanOf(scores[kind].error) : null,
  };
}

export function publishAccuracy({ queues, ...record }: TrackRecord): Accuracy {
  const capacities = record.bursts ?? record.capacities;
  return {
    horizons: capacities.error.count,
    predictedOverflow: meanOf(queues?.predicted),
    realisedOverflow: meanOf(queues?.realised),
    predictedLoss: meanOf(queues?.loss?.predicted),
    realisedLoss: meanOf(queues?.loss?.realised),
    missRate: meanOf(capacities.missed),
    capacityError: meanOf(capacities.error),
  };
}
