import { measuredCounts } from '../queue/replay.js';
import { describeSample } from '../stats/describe.js';
import type { Sample } from '../stats/sample.js';
import { WARM_UP_SLOTS, type Assessment, type Question } from './assessment.js';
import { blendCandidates } from './blend.js';
import { forecastDoubts, rangeDoubts, settingDoubts } from './doubts.js';
import { keepFits, likenessOf, recallFits } from './kept-fits.js';
import { FROM_HORIZONS, measuredCandidates, replayedNeed } from './measured-candidates.js';
import { modelCandidates } from './model-candidates.js';
import { publishAccuracy, publishCandidate, publishForecast } from './publish.js';
import { neededByCandidate } from './score-capacity.js';
import { reportStatistics } from './statistics.js';
import type { TrackRecord } from './track-record.js';
import { updateRecord } from './update-record.js';

export interface AssessJob {
  /** The window, oldest first. NaN is a slot that was not measured. */
  counts: Float64Array;
  /** Slots since the link began, missing ones included. */
  slot: number;
  question: Question;
  /** As the last boundary left it. */
  record: TrackRecord | null;
  boundary: boolean;
  /**
   * For a busy replica. A boundary keeps its models in the record, and a refresh before the next uses them while the window
   * is much as it was. Without this every refresh fits its own window.
   */
  reuseFits?: boolean;
}

/** The part of an assessment that looks ahead, and the record with that forecast pending. */
type Outlook = Omit<Assessment, 'stats' | 'accuracy'> & { record: TrackRecord };

function warmingUp(measured: number, record: TrackRecord): Outlook {
  const message = `A forecast takes ${WARM_UP_SLOTS} measured slots, and the window holds ${measured}.`;
  const warnings = [{ code: 'warming-up', message }];
  return { state: 'warming-up', warnings, models: [], forecast: null, meanQueueRange: null, record };
}

function lookAhead(sample: Sample, counts: Float64Array, record: TrackRecord, job: AssessJob): Outlook {
  const { question, boundary, reuseFits } = job;
  const { asked, capacities, queues } = record;
  const measured = measuredCandidates(counts, capacities.horizons, queues, asked);
  const likeness = likenessOf(sample, replayedNeed(measured));
  const recalled = reuseFits && !boundary ? recallFits(job.record, job.slot, likeness, asked) : null;
  const models = recalled ?? modelCandidates(sample, counts, asked);
  const { fitted, unfit, leastMisfit, range } = models;
  const blend = blendCandidates(measured, fitted, counts, capacities, asked);
  const answered = question.buffer !== null || question.capacity !== null;
  const overloaded = sample.mean >= (asked.capacity ?? Infinity);
  const forecast = answered ? publishForecast(blend, asked, question.slotSeconds, overloaded) : null;
  const waiting = capacities.horizons.length > 0 ? [] : FROM_HORIZONS;
  const { needed, required, safe } = blend;
  const pending = { blend: needed, candidates: neededByCandidate(blend.candidates), required, safe };
  return {
    state: sample.mean === 0 ? 'idle' : 'ready',
    warnings: [
      ...settingDoubts(sample, record, answered),
      ...(answered ? forecastDoubts(blend, sample, record, leastMisfit) : []),
      ...rangeDoubts(sample, asked.capacity, range),
    ],
    models: [
      ...blend.candidates.map((each) => publishCandidate(each, record, answered ? question.slotSeconds : null)),
      ...waiting.map((kind) => ({ kind, unfit: 'No whole horizon has been measured yet.' })),
      ...unfit,
    ],
    forecast,
    meanQueueRange: range,
    record: {
      ...record,
      capacities: { ...capacities, pending: answered ? pending : null },
      queues: queues && { ...queues, pending: forecast?.overflowProbability ?? null },
      ...(reuseFits && boundary && fitted.length > 0 && { fits: keepFits(models, likeness, asked) }),
    },
  };
}

/**
 * All that a window and its link's track record say. Pure and deterministic. At a boundary the last forecast is scored
 * and the returned record holds the new one; elsewhere the record comes back as it was.
 */
export function assess(job: AssessJob): { assessment: Assessment; record: TrackRecord | null } {
  const { horizon, capacity, buffer, target, confidence, slotSeconds } = job.question;
  // Candidates are still weighed on a link with no buffer: by one slot of capacity or, with none, by no buffer at all.
  const asked = { horizon, capacity, buffer: buffer ?? capacity ?? 0, target, confidence };
  const counts = measuredCounts(job.counts);
  const sample = counts.length > 0 ? describeSample(job.counts) : null;
  const updated = updateRecord(job.record, job.counts, job.slot, asked);
  const { record, warnings, ...outlook } =
    sample && counts.length >= WARM_UP_SLOTS
      ? lookAhead(sample, counts, updated, job)
      : warmingUp(counts.length, updated);
  const assessment = {
    ...outlook,
    warnings: [...warnings, ...(sample?.warnings ?? [])],
    stats: reportStatistics(sample, slotSeconds),
    accuracy: publishAccuracy(updated),
  };
  return { assessment, record: job.boundary ? record : job.record };
}
