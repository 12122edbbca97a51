import { neededCapacity } from '../queue/replay.js';
import type { Candidate } from './candidate.js';
import { relativeGap } from './level.js';
import { measuredCandidates } from './measured-candidates.js';
import { nextStretch } from './safe-margin.js';
import { isSurging } from './surge.js';
import { including, MEMORY, NOTHING_YET, type Asked, type CapacityRecord } from './track-record.js';
import { average } from './weighted.js';
import { blendNeeded, weighByRecord } from './weights.js';

export const NO_CAPACITIES: CapacityRecord = {
  horizons: [],
  scores: {},
  stretch: 0,
  missed: NOTHING_YET,
  error: NOTHING_YET,
  pending: null,
};

/** |log| of the ratio of two capacities. Neither counts as less than a hundredth of the other, as either may be 0. */
function logError(needed: number, forecast: number): number {
  return needed === forecast ? 0 : Math.min(Math.abs(Math.log(needed / forecast)), Math.log(100));
}

export function neededByCandidate(candidates: Candidate[]): Record<string, number> {
  return Object.fromEntries(candidates.map(({ kind, needed }) => [kind, needed]));
}

/** What the measured candidates would have said after the counts `before`, where no forecast was made at the time. */
function hindcast(
  record: CapacityRecord,
  before: Float64Array,
  asked: Asked,
): { blend: number; candidates: Record<string, number> } | null {
  if (before.length < asked.horizon / 2) return null;
  const candidates = weighByRecord(
    measuredCandidates(before, record.horizons, null, asked),
    record,
    isSurging(before, record, asked.horizon),
  );
  return { blend: blendNeeded(candidates), candidates: neededByCandidate(candidates) };
}

/** The record after one more horizon of measured `counts`. A hindcast moves the weights and margin, not the accuracy. */
export function scoreCapacity(
  record: CapacityRecord,
  counts: Float64Array,
  before: () => Float64Array,
  asked: Asked,
): CapacityRecord {
  const needed = neededCapacity(counts, asked.buffer, asked.target);
  const { pending } = record;
  const said = pending ?? hindcast(record, before(), asked);
  const horizons = [{ needed, level: average(counts), blend: said?.blend ?? null }, ...record.horizons];
  const next = { ...record, horizons: horizons.slice(0, MEMORY), scores: { ...record.scores }, pending: null };
  if (!said) return next;
  for (const [kind, forecast] of Object.entries(said.candidates)) {
    const { regret, error } = kind in next.scores ? next.scores[kind] : { regret: NOTHING_YET, error: NOTHING_YET };
    next.scores[kind] = {
      regret: including(regret, relativeGap(needed, forecast) - relativeGap(needed, said.blend)),
      error: including(error, logError(needed, forecast)),
    };
  }
  if (!pending) return next;
  next.error = including(record.error, logError(needed, pending.required));
  if (pending.safe === null) return next;
  // Traffic that repeats itself needs the same again, up to rounding.
  const missed = needed > pending.safe * (1 + 1e-9);
  next.missed = including(record.missed, Number(missed));
  next.stretch = nextStretch(record.stretch, missed, asked.confidence);
  return next;
}
