import { measuredCounts } from '../queue/replay.js';
import { describeWindow } from '../stats/describe.js';
import type { Summaries } from '../stats/summary.js';
import { WARM_UP_SLOTS, type Assessment, type ForecastSettings } from './assessment.js';
import { blendCandidates } from './blend.js';
import { forecastWarnings, rangeWarnings, settingWarnings } from './report/warnings.js';
import { measuredCandidates } from './candidates/measured.js';
import { modelCandidates } from './candidates/models.js';
import { impossibleWarnings, mayBeReal } from './port/impossible.js';
import { forecastOutlook, type OutlookJob } from './outlook/outlook.js';
import { usualTraffic } from './port/incident.js';
import { QUEUE_UNSEEN, withoutReplayedQueues } from './report/unseen-queue.js';
import { observePort } from './port/observe.js';
import { recoverOffered } from './port/offered.js';
import { forecastAtPort, type PortWindow } from './port/port-forecast.js';
import { eventWarnings, isSaturated, portWarnings } from './port/port-warnings.js';
import { OFFERED, whereCapacity, type Port } from './port/port.js';
import { publishAccuracy, publishCandidate, publishForecast } from './report/publish.js';
import { FROM_HORIZONS } from './candidates/scenarios.js';
import { outlierWarnings, withoutOutlier } from './scoring/outlier.js';
import { neededByCandidate } from './scoring/score-capacity.js';
import { withoutSamplingNoise } from './report/sampling-noise.js';
import { reportStatistics } from './report/statistics.js';
import type { TrackRecord } from './scoring/track-record.js';
import { keptModels, updateRecord, withPending } from './scoring/update-record.js';
import { judge } from './verdict.js';

export interface AssessJob {
  /** The window, oldest first. NaN is a slot that was not measured. */
  counts: Float64Array;
  /** How the counts were taken. Without it they are the offered traffic. */
  port?: Port;
  /** Slots since the link began, missing ones included. */
  slot: number;
  forecastSettings: ForecastSettings;
  /** As the last boundary left it. */
  record: TrackRecord | null;
  boundary: boolean;
  /** Given only when the day ahead is to be forecast anew. */
  outlook?: OutlookJob;
  /** What an earlier job gave. It saves time, changes no result, and is never saved. */
  horizonSummaries?: Summaries;
}

/** The part of an assessment that looks ahead, and the record with that forecast pending. */
type Prediction = Omit<Assessment, 'verdict' | 'measured' | 'stats' | 'outlook' | 'accuracy'> & {
  record: TrackRecord;
  lossAtEveryLoad: boolean;
  queueUnseen: boolean;
};

function warmingUp(measured: number, record: TrackRecord): Prediction {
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
    queueUnseen: false,
  };
}

function predict(window: PortWindow, record: TrackRecord, job: AssessJob): Prediction {
  const { sample, counts, observed } = window;
  const { forecastSettings, boundary, slot } = job;
  const { asked: settings, capacities, queues } = record;
  // Past horizons hold an incident that was still going on at a boundary, so the window stands in for their queues.
  const pastQueues = queues && observed.incident ? { ...queues, count: 0 } : queues;
  const measured = measuredCandidates(counts, capacities.horizons, pastQueues, settings);
  const kept = keptModels(job.record, slot, settings);
  const history = { slot, boundary, windowSlots: forecastSettings.window, kept, measured, capacities };
  const models = modelCandidates(sample, counts, settings, history);
  const { fitted, unfit, leastMisfit, range } = models;
  const blend = blendCandidates(measured, fitted, counts, capacities, settings);
  const answered = forecastSettings.buffer !== null || forecastSettings.capacity !== null;
  const overloaded = sample.mean >= (settings.capacity ?? Infinity);
  const { forecast, lossAtEveryLoad, queueUnseen } = answered
    ? forecastAtPort(publishForecast(blend, settings, forecastSettings.slotSeconds, overloaded), blend, window, record)
    : { forecast: null, lossAtEveryLoad: false, queueUnseen: false };
  const waiting = capacities.horizons.length > 0 ? [] : FROM_HORIZONS;
  const { needed, required, safe } = blend;
  const pending = { blend: needed, candidates: neededByCandidate(blend.candidates), required, safe };
  return {
    state: sample.mean === 0 ? 'idle' : 'ready',
    warnings: [
      ...settingWarnings(sample, record, answered),
      ...(answered
        ? [...outlierWarnings(record, counts), ...forecastWarnings(blend, sample, record, leastMisfit)]
        : []),
      ...(queueUnseen ? [QUEUE_UNSEEN] : rangeWarnings(sample, settings.capacity, range)),
    ],
    models: [
      ...blend.candidates.map((each) => publishCandidate(each, record, answered ? forecastSettings.slotSeconds : null)),
      ...waiting.map((kind) => ({ kind, unfit: 'No whole horizon has been measured yet.' })),
      ...unfit,
    ],
    forecast,
    lossAtEveryLoad,
    queueUnseen,
    meanQueueRange: range,
    record: {
      ...record,
      capacities: { ...capacities, pending: answered ? pending : null },
      queues: queues && withPending(queues, forecast?.overflowProbability ?? null, forecast?.lossRatio ?? null),
      models: models.record,
    },
  };
}

/**
 * All that a window and its link's track record say. Pure and deterministic. At a boundary the last forecast is scored
 * and the returned record holds the new one; elsewhere the record comes back as it was.
 */
export function assess(job: AssessJob): {
  assessment: Assessment;
  record: TrackRecord | null;
  horizonSummaries: Summaries;
} {
  const { forecastSettings, port = OFFERED } = job;
  const { horizon, capacity, buffer, target, confidence, slotSeconds } = forecastSettings;
  // Candidates are still weighed on a link with no buffer: by one slot of capacity or, with none, by no buffer at all.
  const settings = { horizon, capacity, buffer: buffer ?? capacity ?? 0, target, confidence };
  const traffic = recoverOffered(withoutOutlier(job.counts, job.slot, job.record), port, forecastSettings);
  const measured = measuredCounts(traffic.offered);
  const { sample, summaries } = describeWindow(traffic.offered, job.slot, job.horizonSummaries);
  const observed = observePort(traffic, sample, forecastSettings);
  const usual = usualTraffic(traffic, observed.incident);
  const counts = usual === traffic ? measured : measuredCounts(usual.offered);
  const lost = traffic.lost && whereCapacity(traffic.lost, port, (then) => then === capacity);
  const updated = updateRecord(job.record, { offered: usual.offered, lost }, job.slot, settings);
  const { record, warnings, lossAtEveryLoad, queueUnseen, state, ...prediction } =
    sample && measured.length >= WARM_UP_SLOTS
      ? predict({ traffic: usual, observed, sample, counts, slotSeconds }, updated, job)
      : warmingUp(measured.length, updated);
  const lowerBound = lossAtEveryLoad || isSaturated(observed, target);
  const aboutPort = state === 'ready' ? portWarnings(port, traffic, observed, target, lossAtEveryLoad) : [];
  const accuracy = publishAccuracy(updated);
  const assessment = {
    state,
    verdict: judge({
      state,
      forecast: prediction.forecast,
      forecastSettings,
      port,
      observed,
      mean: sample?.mean ?? 0,
      slots: job.counts.length,
      queueUnseen,
      lowerBound,
      burstLeftOut: mayBeReal(traffic.possible, forecastSettings),
    }),
    ...prediction,
    warnings: [
      ...eventWarnings(traffic, observed, slotSeconds),
      ...impossibleWarnings(traffic.possible, job.slot, forecastSettings),
      ...aboutPort,
      ...warnings,
      ...(sample?.warnings ?? []),
    ],
    measured: { counted: traffic.counted, lossRatio: observed.lossRatio, recentLossRatio: observed.recentLossRatio },
    stats: withoutSamplingNoise(reportStatistics(sample, slotSeconds), port, traffic.packetSize),
    outlook: job.outlook ? forecastOutlook(job.outlook) : null,
    accuracy,
    ...(queueUnseen && withoutReplayedQueues({ models: prediction.models, accuracy })),
  };
  return { assessment, record: job.boundary ? record : job.record, horizonSummaries: summaries };
}
