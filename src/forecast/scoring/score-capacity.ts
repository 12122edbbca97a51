import { needOf } from '../candidates/need.js';
import type { Candidate } from '../candidates/candidate.js';
import { relativeGap } from '../candidates/level.js';
import { measuredCandidates } from '../candidates/measured.js';
import { nextStretch } from './safe-margin.js';
import { isSurging } from './surge.js';
import { addToMean, MEMORY, EMPTY_MEAN, type ScoredSettings, type CapacityRecord } from './track-record.js';
import { average } from '../weighted.js';
import { blendNeeded, weighByRecord } from './weights.js';
import { TUNING } from '../tuning.js';

export const NO_CAPACITIES: CapacityRecord = {
  horizons: [],
  scores: {},
  stretch: 0,
  missed: EMPTY_MEAN,
  error: EMPTY_MEAN,
  pending: null,
};

/** |log| of the ratio of two capacities. Either may be 0. */
function logError(needed: number, forecast: number): number {
  return needed === forecast
    ? 0
    : Math.min(Math.abs(Math.log(needed / forecast)), Math.log(TUNING.record.mostErrorRatio));
}

export function neededByCandidate(candidates: Candidate[]): Record<string, number> {
  return Object.fromEntries(candidates.map(({ kind, needed }) => [kind, needed]));
}

/** What the measured candidates would have said after the counts `before`, where no forecast was made at the time. */
function hindcast(
  record: CapacityRecord,
  before: Float64Array,
  settings: ScoredSettings,
): { blend: number; candidates: Record<string, number> } | null {
  if (before.length < TUNING.record.leastMeasured * settings.horizon) return null;
  const candidates = weighByRecord(
    measuredCandidates(before, record.horizons, null, settings),
    record,
    isSurging(before, record, settings.horizon),
  );
  return { blend: blendNeeded(candidates), candidates: neededByCandidate(candidates) };
}

/** The record after one more horizon of measured `counts`. A hindcast moves the weights and margin, not the accuracy. */
export function scoreCapacity(
  record: CapacityRecord,
  counts: Float64Array,
  before: () => Float64Array,
  settings: ScoredSettings,
): CapacityRecord {
  const needed = needOf(counts, settings);
  const { pending } = record;
  const predicted = pending ?? hindcast(record, before(), settings);
  const horizons = [{ needed, level: average(counts), blend: predicted?.blend ?? null }, ...record.horizons];
  const next = { ...record, horizons: horizons.slice(0, MEMORY), scores: { ...record.scores }, pending: null };
  if (!predicted) return next;
  for (const [kind, forecast] of Object.entries(predicted.candidates)) {
    const { regret, error } = kind in next.scores ? next.scores[kind] : { regret: EMPTY_MEAN, error: EMPTY_MEAN };
    next.scores[kind] = {
      regret: addToMean(regret, relativeGap(needed, forecast) - relativeGap(needed, predicted.blend)),
      error: addToMean(error, logError(needed, forecast)),
    };
  }
  if (!pending) return next;
  next.error = addToMean(record.error, logError(needed, pending.required));
  if (pending.safe === null) return next;
  // Traffic that repeats itself needs the same again, up to rounding.
  const missed = needed > pending.safe * (1 + 1e-9);
  next.missed = addToMean(record.missed, Number(missed));
  next.stretch = nextStretch(record.stretch, missed, settings.confidence);
  return next;
}
