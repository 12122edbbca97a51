import { neededBy } from '../../forecast/classes/capacities.js';
import { portClasses } from '../../forecast/classes/port-classes.js';
import { mapSlotValues } from '../../ingest/slot-record.js';
import { offeredSeries, type Series } from '../run-series.js';
import type { LinkSettings } from '../settings.js';

/**
 * The capacity per second at which every class, or the link's delay, met its target in the horizon from `slot`. Null
 * where the slots hide that.
 */
export function neededByClasses(series: Series, settings: LinkSettings, slot: number): number | null {
  const part = (values: Float64Array): Float64Array => values.subarray(slot, slot + settings.horizon);
  const horizon = {
    ...series,
    counts: part(series.counts),
    values: mapSlotValues(series.values ?? {}, part),
    earlierPorts: [],
  };
  const { traffic, forecastSettings } = offeredSeries(horizon, settings);
  const port = portClasses(traffic, traffic.offered, forecastSettings);
  const need = port && !port.polled ? neededBy(port, port.present, 0, Infinity) : Infinity;
  return need < Infinity ? need / forecastSettings.slotSeconds : null;
}
