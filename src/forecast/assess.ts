import { measuredCounts } from '../queue/replay.js';
import { describeSample } from '../stats/describe.js';
import { WARM_UP_SLOTS, type Assessment, type Question } from './assessment.js';
import { blendCandidates } from './blend.js';
import { forecastDoubts, rangeDoubts, settingDoubts } from './doubts.js';
import { keepFits, likenessOf, recallFits } from './kept-fits.js';
import { measuredCandidates, replayedNeed } from './measured-candidates.js';
import { modelCandidates } from './model-candidates.js';
import { observePort } from './port/observe.js';
import { recoverOffered } from './port/offered.js';
import { forecastAtPort, type PortWindow } from './port/port-forecast.js';
import { isSaturated, portWarnings } from './port/port-warnings.js';
import { OFFERED, type Port } from './port/port.js';
import { publishAccuracy, publishCandidate, publishForecast } from './publish.js';
import { FROM_HORIZONS } from './scenarios.js';
import { neededByCandidate } from './score-capacity.js';
import { reportStatistics } from './statistics.js';
import type { TrackRecord } from './track-record.js';
import { updateRecord, withPending } from './update-record.js';
import { judge } from './verdict.js';

export interface AssessJob {
  /** The window, oldest first. NaN is a slot that was not measured. */
  counts: Float64Array;
  /** How the counts were taken. Without it they are the offered traffic. */
  port?: Port;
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
type Outlook = Omit<Assessment, 'verdict' | 'measured' | 'stats' | 'accuracy'> & {
  record: TrackRecord;
  lossAtEveryLoad: boolean;
};

function warmingUp(measured: number, record: TrackRecord): Outlook {
  const message = `A forecast takes ${WARM_UP_SLOTS} measured slots, and the window holds ${measured}.`;
  const warnings = [{ code: 'warming-up', message }];
  return {
    state: 'warming-up',
    warnings,
    models: [],
    forecast: null,
    meanQueueRange: null,
    record,
    lossAtEveryLoad: false,
  };
}

function lookAhead(window: PortWindow, record: TrackRecord, job: AssessJob): Outlook {
  const { sample, counts } = window;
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
  const { forecast, lossAtEveryLoad } = answered
    ? forecastAtPort(publishForecast(blend, asked, question.slotSeconds, overloaded), blend, window, record)
    : { forecast: null, lossAtEveryLoad: false };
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
    lossAtEveryLoad,
    meanQueueRange: range,
    record: {
      ...record,
      capacities: { ...capacities, pending: answered ? pending : null },
      queues: queues && withPending(queues, forecast?.overflowProbability ?? null, forecast?.lossRatio ?? null),
      ...(reuseFits && boundary && fitted.length > 0 && { fits: keepFits(models, likeness, asked) }),
    },
  };
}

/**
 * All that a window and its link's track record say. Pure and deterministic. At a boundary the last forecast is scored
 * and the returned record holds the new one; elsewhere the record comes back as it was.
 */
export function assess(job: AssessJob): { assessment: Assessment; record: TrackRecord | null } {
  const { question, port = OFFERED } = job;
  const { horizon, capacity, buffer, target, confidence, slotSeconds } = question;
  // Candidates are still weighed on a link with no buffer: by one slot of capacity or, with none, by no buffer at all.
  const asked = { horizon, capacity, buffer: buffer ?? capacity ?? 0, target, confidence };
  const traffic = recoverOffered(job.counts, port, question);
  const counts = measuredCounts(traffic.offered);
  const sample = counts.length > 0 ? describeSample(traffic.offered) : null;
  const observed = observePort(job.counts, port, traffic, sample, question);
  const updated = updateRecord(job.record, traffic, job.slot, asked);
  const { record, warnings, lossAtEveryLoad, state, ...outlook } =
    sample && counts.length >= WARM_UP_SLOTS
      ? lookAhead({ traffic, observed, sample, counts, slotSeconds }, updated, job)
      : warmingUp(counts.length, updated);
  const lowerBound = lossAtEveryLoad || isSaturated(observed, target);
  const aboutPort = state === 'ready' ? portWarnings(port, traffic, observed, target, lossAtEveryLoad) : [];
  const assessment = {
    state,
    verdict: judge({
      state,
      forecast: outlook.forecast,
      question,
      port,
      observed,
      mean: sample?.mean ?? 0,
      lowerBound,
    }),
    ...outlook,
    warnings: [...aboutPort, ...warnings, ...(sample?.warnings ?? [])],
    measured: { counted: traffic.counted, lossRatio: observed.lossRatio },
    stats: reportStatistics(sample, slotSeconds),
    accuracy: publishAccuracy(updated),
  };
  return { assessment, record: job.boundary ? record : job.record };
}
