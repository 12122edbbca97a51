/** What a finite buffer, and the drops counted at it, add to a forecast. */
import type { LazySample } from '../../stats/sample.js';
import type { Forecast, ForecastSettings } from '../assessment.js';
import type { Blend } from '../blend.js';
import { forecastWithBursts } from '../bursts/forecast.js';
import type { Inference } from '../bursts/infer.js';
import { growthLimitOf, LONG_SLOT_SECONDS, needWhenGrown } from '../growth-limit.js';
import { bufferForBlend } from '../required-buffer.js';
import type { ScoredSettings, TrackRecord } from '../scoring/track-record.js';
import { queueUpToBuffer } from './finite-queue.js';
import { capacityOnCurve, forecastLoss, lossModel } from './loss.js';
import type { Observation } from './observe.js';
import type { PortTraffic } from './offered.js';
import { isPolled } from './port.js';
import { overflowAtLeastLoss, withoutQueue } from '../report/unseen-queue.js';
import { average } from '../weighted.js';
import { forecastEarlyDrops } from './early-forecast.js';

/** A window, as offered to its port. Its `traffic` and `counts` leave out a past incident. */
export interface PortWindow {
  traffic: PortTraffic;
  observed: Observation;
  sample: LazySample;
  /** The offered counts that were measured. */
  counts: Float64Array;
  settings: ForecastSettings;
  /** Of the bursts inside the slots, where those decide the queue. */
  inference: Inference | null;
}

export interface PortForecast {
  forecast: Forecast;
  /** The link loses more than the target at every load that it has shown, so the capacities are lower bounds. */
  lossAtEveryLoad: boolean;
  /** The counts cannot show the queue, so their replays are left out. */
  hidden: boolean;
}

function withLoss(
  unbounded: Forecast,
  blend: Blend,
  { traffic, observed, sample, counts, inference, settings: { slotSeconds } }: PortWindow,
  { asked: settings, queues }: TrackRecord,
): Omit<PortForecast, 'hidden'> {
  const { capacity } = settings;
  if (capacity === null) return { forecast: unbounded, lossAtEveryLoad: false };
  const queue = { ...settings, capacity };
  const forecast = {
    ...unbounded,
    ...(traffic.counted() === 'sent' &&
      !observed.deeper &&
      queueUpToBuffer(unbounded, blend.scenarios, queue, slotSeconds)),
  };
  // Counts that cannot show the queue would forecast no loss whatever the port does.
  if (observed.blindSpot !== null && !observed.dropsCounted && !observed.usualLoss.window)
    return { forecast, lossAtEveryLoad: false };

  const model = lossModel(traffic, observed, queue);
  const overflowProbability = forecast.overflowProbability ?? 0;
  const inputs = {
    model,
    counts,
    busyLoad: sample.quantile(0.99),
    // A window of polls is long enough to speak for the past, and knows which loss was an incident.
    history: isPolled({ slotSeconds, ...queue }) ? undefined : queues?.loss?.history,
    overflowProbability,
  };
  forecast.lossRatio = Math.min(forecastLoss(blend, inputs, queue) + observed.usualLoss.inGaps, 1);
  if (!model.curve || !(observed.usualLoss.window || forecast.lossRatio)) return { forecast, lossAtEveryLoad: false };

  // The slots hide what the port drops, so by themselves they would ask for too little.
  const least = inference && inference.basis !== 'assumed' ? blend.needed : blend.required;
  const onCurve = capacityOnCurve(model.curve, counts, least, queue);
  const required = Math.max(onCurve ?? capacity, least, forecast.lossRatio > settings.target ? capacity : 0);
  forecast.requiredCapacity = required / slotSeconds;
  forecast.safeCapacity = (required * (blend.required > 0 ? blend.safe / blend.required : 1)) / slotSeconds;
  return { forecast, lossAtEveryLoad: onCurve === null };
}

/** A deep buffer lets one horizon pass with less than its traffic, but not one horizon after another. */
function withSafeAboveMean(forecast: Forecast, { counts, settings }: PortWindow): Forecast {
  return { ...forecast, safeCapacity: Math.max(forecast.safeCapacity ?? 0, average(counts) / settings.slotSeconds) };
}

function growthBySlots(
  { requiredCapacity }: Forecast,
  { counts, settings }: PortWindow,
  asked: ScoredSettings,
): number | null {
  const { slotSeconds, capacity } = settings;
  const need = needWhenGrown(counts, (requiredCapacity ?? 0) * slotSeconds, asked, slotSeconds >= LONG_SLOT_SECONDS);
  return capacity === null ? null : growthLimitOf(need, capacity);
}

export function forecastAtPort(
  unbounded: Forecast,
  blend: Blend,
  window: PortWindow,
  record: TrackRecord,
): PortForecast {
  const { observed, inference, counts, settings } = window;
  const { capacity, buffer, target } = record.asked;
  const { forecast: ofSlots, lossAtEveryLoad } = withLoss(unbounded, blend, window, record);
  const loss = ofSlots.lossRatio ?? 0;
  // As behind a policer: the port loses what no replay of its slots does.
  const unexplained = loss > target && (ofSlots.overflowProbability ?? 1) < loss / 10;
  const early = observed.early && observed.dropsCounted && !inference;
  const hidden =
    capacity !== null &&
    (inference !== null ||
      early ||
      unexplained ||
      ['saturated', 'smoothed', 'deeper'].includes(observed.blindSpot ?? ''));
  let forecast = overflowAtLeastLoss(ofSlots, buffer);
  if (early && capacity !== null)
    forecast = forecastEarlyDrops({ ...unbounded, lossRatio: loss }, window, capacity, buffer);
  else if (hidden) forecast = withoutQueue(forecast, Math.max(blend.measuredTail(buffer), loss), target);
  if (inference && !lossAtEveryLoad) {
    const polled = { ofPolls: forecast, blend, counts, stretch: record.bursts?.stretch ?? 0 };
    forecast = overflowAtLeastLoss(forecastWithBursts(inference, polled, settings), buffer);
  } else {
    // No burst explains a loss that is the same at every load, and a full port without drops may be anywhere past its limit.
    const unknown = lossAtEveryLoad || observed.blindSpot === 'saturated' || observed.blindSpot === 'deeper';
    const basis = hidden && (early || loss > 0) ? 'drops' : 'slots';
    forecast = {
      ...forecast,
      basis,
      growthLimit: unknown ? null : growthBySlots(forecast, window, record.asked),
      requiredBuffer: hidden ? null : bufferForBlend(blend, unbounded.tail, window.sample.mean, record.asked),
    };
  }
  return { forecast: withSafeAboveMean(forecast, window), lossAtEveryLoad, hidden };
}
