/** The part of an assessment that looks ahead. */
import { WARM_UP_SLOTS, type Assessment } from './assessment.js';
import { blendCandidates } from './blend.js';
import { measuredCandidates } from './candidates/measured.js';
import { modelCandidates } from './candidates/models.js';
import { FROM_HORIZONS } from './candidates/scenarios.js';
import { forecastAtPort, type PortWindow } from './port/port-forecast.js';
import { publishCandidate, publishForecast } from './report/publish.js';
import { QUEUE_UNSEEN } from './report/unseen-queue.js';
import { forecastWarnings, rangeWarnings, settingWarnings } from './report/warnings.js';
import { outlierWarnings } from './scoring/outlier.js';
import { neededByCandidate } from './scoring/score-capacity.js';
import type { TrackRecord } from './scoring/track-record.js';
import { keptModels, withPending } from './scoring/update-record.js';
import { grown } from './what-if/grow.js';

/** With the record that has this forecast pending. */
export interface Prediction extends Pick<Assessment, 'state' | 'warnings' | 'models' | 'forecast' | 'meanQueueRange'> {
  record: TrackRecord;
  lossAtEveryLoad: boolean;
  /** The counts cannot show the queue, so their replays are left out. */
  hidden: boolean;
}

/** Where the link stands, and its record as the last boundary left it. */
interface Moment {
  slot: number;
  boundary: boolean;
  record: TrackRecord | null;
  growth?: number;
}

export function warmingUp(measured: number, record: TrackRecord): Prediction {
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
    hidden: false,
  };
}

export function predict(window: PortWindow, record: TrackRecord, job: Moment): Prediction {
  const { sample, counts, observed, inference, settings: forecastSettings } = window;
  const { boundary, slot } = job;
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
  const ahead = grown(blend, window, settings, job.growth);
  const overloaded = ahead.window.sample.mean >= (settings.capacity ?? Infinity);
  const { forecast, lossAtEveryLoad, hidden } = answered
    ? forecastAtPort(
        publishForecast(ahead.blend, settings, forecastSettings.slotSeconds, overloaded),
        ahead.blend,
        ahead.window,
        record,
      )
    : { forecast: null, lossAtEveryLoad: false, hidden: false };
  const waiting = capacities.horizons.length > 0 ? [] : FROM_HORIZONS;
  const { needed, required, safe } = blend;
  const pending = { blend: needed, candidates: neededByCandidate(blend.candidates), required, safe };
  const perSlot = (rate: number | null): number => (rate ?? 0) * forecastSettings.slotSeconds;
  const ofBursts = forecast?.bursts && {
    required: perSlot(forecast.requiredCapacity),
    safe: perSlot(forecast.safeCapacity),
  };
  return {
    state: sample.mean === 0 ? 'idle' : 'ready',
    warnings: [
      ...settingWarnings(sample, record, answered),
      ...(answered
        ? [...outlierWarnings(record, counts), ...forecastWarnings(blend, sample, record, leastMisfit)]
        : []),
      ...(inference?.warnings ?? []),
      ...(hidden && !forecast?.tail.length && !forecast?.delay.length ? [QUEUE_UNSEEN] : []),
      ...(hidden ? [] : rangeWarnings(sample, settings.capacity, range)),
    ],
    models: [
      ...blend.candidates.map((each) => publishCandidate(each, record, answered ? forecastSettings.slotSeconds : null)),
      ...waiting.map((kind) => ({ kind, unfit: 'No whole horizon has been measured yet.' })),
      ...unfit,
    ],
    forecast,
    lossAtEveryLoad,
    hidden,
    meanQueueRange: range,
    record: {
      models: models.record,
      ...record,
      capacities: { ...capacities, pending: answered ? pending : null },
      queues: queues && withPending(queues, forecast?.overflowProbability ?? null, forecast?.lossRatio ?? null),
      ...(record.bursts && { bursts: { ...record.bursts, pending: ofBursts ?? null } }),
    },
  };
}
