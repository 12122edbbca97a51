import { measuredCounts, neededCapacity, overflowShare } from '../queue/replay.js';
import { describeSample } from '../stats/describe.js';
import { WARM_UP_SLOTS, type Assessment, type Question } from './assessment.js';
import { reportStatistics } from './statistics.js';
import type { TrackRecord } from './track-record.js';

export interface AssessJob {
  /** The window, oldest first. NaN is a slot that was not measured. */
  counts: Float64Array;
  /** Slots since the link began, missing ones included. */
  slot: number;
  question: Question;
  /** As the last boundary left it. */
  record: TrackRecord | null;
  boundary: boolean;
}

export function assess(job: AssessJob): { assessment: Assessment; record: TrackRecord | null } {
  const { capacity, buffer, target, slotSeconds, horizon } = job.question;
  const counts = measuredCounts(job.counts);
  const sample = counts.length > 0 ? describeSample(job.counts) : null;
  const assessment: Assessment = {
    state: counts.length < WARM_UP_SLOTS ? 'warming-up' : sample?.mean === 0 ? 'idle' : 'ready',
    warnings: sample?.warnings ?? [],
    stats: reportStatistics(sample, slotSeconds),
    models: [],
    forecast: null,
    accuracy: { horizons: 0, predictedOverflow: null, realisedOverflow: null, missRate: null, capacityError: null },
    meanQueueRange: null,
  };
  if (assessment.state !== 'warming-up' && buffer !== null) {
    const requiredCapacity = neededCapacity(counts, buffer, target) / slotSeconds;
    const overflowProbability =
      capacity === null ? null : (overflowShare(counts, capacity, buffer) * counts.length + 0.5) / (counts.length + 1);
    const tail = overflowProbability === null ? [] : [{ buffer, probability: overflowProbability }];
    const answer = { overflowProbability, tail, meanQueue: null, requiredCapacity };
    assessment.models.push({ kind: 'replay', weight: 1, model: null, method: 'replay', error: null, ...answer });
    assessment.forecast = { ...answer, delay: [], safeCapacity: requiredCapacity, extrapolated: target < 1 / horizon };
  }
  return { assessment, record: job.boundary ? { slot: job.slot } : job.record };
}
