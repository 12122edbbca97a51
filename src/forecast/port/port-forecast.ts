/** What a finite buffer, and the drops counted at it, add to a forecast. */
import type { Sample } from '../../stats/sample.js';
import type { Forecast } from '../assessment.js';
import type { Blend } from '../blend.js';
import type { TrackRecord } from '../scoring/track-record.js';
import { queueUpToBuffer } from './finite-queue.js';
import { capacityOnCurve, forecastLoss, lossModel } from './loss.js';
import type { Observation } from './observe.js';
import type { PortTraffic } from './offered.js';
import { isPolled } from './port.js';
import { overflowAtLeastLoss, withoutQueue } from '../report/unseen-queue.js';
import { average } from '../weighted.js';

/** A window, as offered to its port. Its `traffic` and `counts` leave out a past incident. */
export interface PortWindow {
  traffic: PortTraffic;
  observed: Observation;
  sample: Sample;
  /** The offered counts that were measured. */
  counts: Float64Array;
  slotSeconds: number;
}

export interface PortForecast {
  forecast: Forecast;
  /** The link loses more than the target at every load that it has shown, so the capacities are lower bounds. */
  lossAtEveryLoad: boolean;
  /** The counts cannot show the queue, so the forecast leaves it out. */
  queueUnseen: boolean;
}

function withLoss(
  unbounded: Forecast,
  blend: Blend,
  { traffic, observed, sample, counts, slotSeconds }: PortWindow,
  { asked: settings, queues }: TrackRecord,
): Omit<PortForecast, 'queueUnseen'> {
  const { capacity } = settings;
  if (capacity === null) return { forecast: unbounded, lossAtEveryLoad: false };
  const queue = { ...settings, capacity };
  const forecast = {
    ...unbounded,
    ...(traffic.counted === 'sent' && queueUpToBuffer(unbounded, blend.scenarios, queue, slotSeconds)),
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
    history: isPolled({ ...queue, slotSeconds }) ? undefined : queues?.loss?.history,
    overflowProbability,
  };
  forecast.lossRatio = Math.min(forecastLoss(blend, inputs, queue) + observed.usualLoss.inGaps, 1);
  if (!model.curve || !(observed.usualLoss.window || forecast.lossRatio)) return { forecast, lossAtEveryLoad: false };

  // The slots hide what the port drops, so by themselves they would ask for too little.
  const onCurve = capacityOnCurve(model.curve, counts, blend.required, queue);
  const required = Math.max(onCurve ?? capacity, blend.required, forecast.lossRatio > settings.target ? capacity : 0);
  forecast.requiredCapacity = required / slotSeconds;
  forecast.safeCapacity = (required * (blend.required > 0 ? blend.safe / blend.required : 1)) / slotSeconds;
  return { forecast, lossAtEveryLoad: onCurve === null };
}

/** A deep buffer lets one horizon pass with less than its traffic, but not one horizon after another. */
function withSafeAboveMean(forecast: Forecast, { counts, slotSeconds }: PortWindow): Forecast {
  return { ...forecast, safeCapacity: Math.max(forecast.safeCapacity ?? 0, average(counts) / slotSeconds) };
}

export function forecastAtPort(
  unbounded: Forecast,
  blend: Blend,
  window: PortWindow,
  record: TrackRecord,
): PortForecast {
  const { capacity, buffer, target } = record.asked;
  const { forecast: atPort, lossAtEveryLoad } = withLoss(unbounded, blend, window, record);
  // As behind a policer: the port loses what no replay of its slots does.
  const loss = atPort.lossRatio ?? 0;
  const unexplained = loss > target && (atPort.overflowProbability ?? 1) < loss / 10;
  const { blindSpot } = window.observed;
  // A stated buffer of 0 asks about the slots as they are.
  const hidden = blindSpot !== null && !(blindSpot === 'coarse' && buffer === 0);
  const queueUnseen = capacity !== null && (hidden || unexplained);
  const forecast = overflowAtLeastLoss(withSafeAboveMean(atPort, window), buffer);
  return { forecast: queueUnseen ? withoutQueue(forecast, target) : forecast, lossAtEveryLoad, queueUnseen };
}
