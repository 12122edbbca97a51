/** The forecast for a queue that drops early, which has no buffer to overflow: its own drops and backlog speak for it. */
import { needed } from '../../queue/needed.js';
import { measuredCounts } from '../../queue/replay.js';
import type { Forecast } from '../assessment.js';
import { needOf } from '../candidates/need.js';
import { DELAY_PERCENTILES } from '../report/delay.js';
import { TUNING } from '../tuning.js';
import { average } from '../weighted.js';
import type { PortWindow } from './port-forecast.js';

/** `forecast` is that of a plain queue with the buffer that would lose as much. */
export function forecastEarlyDrops(
  forecast: Forecast,
  { counts, observed, traffic, settings }: PortWindow,
  capacity: number,
  buffer: number,
): Forecast {
  const { target, slotSeconds } = settings;
  const { window, horizon } = observed.usualLoss;
  // An AQM that is overloaded holds far more than the queue at which it begins to drop.
  const atTarget =
    window > target ? Math.min(buffer, (capacity * TUNING.earlyDrops.onsetSeconds) / slotSeconds) : buffer;
  const byLoss = needed(counts, { buffer: atTarget }, { loss: target }) / needOf(counts, { buffer, target }) || 0;
  const backlog = traffic.backlog && measuredCounts(traffic.backlog).toSorted();
  const waitAt = (queued: Float64Array, percentile: number): number =>
    (queued[Math.floor((percentile / 100) * queued.length)] / capacity) * slotSeconds;
  // A what-if has other counts, or another capacity, than the port's drops and backlog came from.
  const asCounted =
    (traffic.possible.port.capacities?.at(-1)?.capacity ?? capacity) === capacity &&
    Math.abs(average(counts) / average(measuredCounts(traffic.offered)) - 1) < 1e-9;
  return {
    ...forecast,
    overflowProbability: null,
    tail: [],
    lossRatio: asCounted ? Math.max(window, (window + horizon) / 2) : forecast.lossRatio,
    meanQueue: asCounted && backlog?.length ? average(backlog) : null,
    delay:
      asCounted && backlog?.length
        ? DELAY_PERCENTILES.map((percentile) => ({ percentile, seconds: waitAt(backlog, percentile) }))
        : [],
    requiredCapacity: byLoss * (forecast.requiredCapacity ?? 0),
    safeCapacity: byLoss * (forecast.safeCapacity ?? 0),
  };
}
