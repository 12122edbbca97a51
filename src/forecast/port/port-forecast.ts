/** What a finite buffer, and the drops counted at it, add to a forecast. */
import type { Sample } from '../../stats/sample.js';
import type { Forecast } from '../assessment.js';
import type { Blend } from '../blend.js';
import type { TrackRecord } from '../scoring/track-record.js';
import { queueUpToBuffer } from './finite-queue.js';
import { capacityOnCurve, forecastLoss, lossModel } from './loss.js';
import type { Observation } from './observe.js';
import type { PortTraffic } from './offered.js';

/** A window, as offered to its port. */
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
}

export function forecastAtPort(
  unbounded: Forecast,
  blend: Blend,
  { traffic, observed, sample, counts, slotSeconds }: PortWindow,
  { asked: settings, queues }: TrackRecord,
): PortForecast {
  const { capacity } = settings;
  if (capacity === null) return { forecast: unbounded, lossAtEveryLoad: false };
  const queue = { ...settings, capacity };
  const forecast = {
    ...unbounded,
    ...(traffic.counted === 'sent' && queueUpToBuffer(unbounded, blend.scenarios, queue, slotSeconds)),
  };
  // Counts that cannot show the queue would forecast no loss whatever the port does.
  if (observed.blindSpot !== null && !observed.dropsCounted && !observed.lossRatio)
    return { forecast, lossAtEveryLoad: false };

  const model = lossModel(traffic, observed, queue);
  const overflowProbability = forecast.overflowProbability ?? 0;
  const inputs = {
    model,
    counts,
    busyLoad: sample.quantile(0.99),
    history: queues?.loss?.history,
    overflowProbability,
  };
  forecast.lossRatio = forecastLoss(blend, inputs, queue);
  if (!model.curve || !observed.lossRatio) return { forecast, lossAtEveryLoad: false };

  // The slots hide what the port drops, so by themselves they would ask for too little.
  const onCurve = capacityOnCurve(model.curve, counts, blend.required, queue);
  const required = Math.max(onCurve ?? capacity, blend.required, forecast.lossRatio > settings.target ? capacity : 0);
  forecast.requiredCapacity = required / slotSeconds;
  forecast.safeCapacity = (required * (blend.required > 0 ? blend.safe / blend.required : 1)) / slotSeconds;
  return { forecast, lossAtEveryLoad: onCurve === null };
}
