/** What a link's newest slots show of its port, before any spectrum is taken or any model asked. */
import { measuredCounts } from '../../queue/replay.js';
import { quantileFunction } from '../../stats/quantile.js';
import { WARM_UP_SLOTS, type ForecastSettings } from '../assessment.js';
import { recentSlots } from '../port/dropping.js';
import { implausibleWarnings } from '../port/implausible.js';
import { observePort, type Observation } from '../port/observe.js';
import { recoverOffered } from '../port/offered.js';
import type { Port } from '../port/port.js';
import { average } from '../weighted.js';

/** The last {@link newestSlots} of a window, which end before slot number `slot`. */
export interface Newest {
  counts: Float64Array;
  port: Port;
  slot: number;
  forecastSettings: ForecastSettings;
}

export interface NewestSeen {
  /** The offered counts that were measured. */
  counts: Float64Array;
  observed: Observation;
  /** All that a forecast rests on beside the traffic, as text to compare. */
  circumstances: string;
}

/** A forecast is carried for less than its horizon, and less than these, which bound the cost of a refresh. */
const LONGEST = { seconds: 2 * 3600, slots: 4096 };

type Spans = Pick<ForecastSettings, 'horizon' | 'slotSeconds'>;

export function mostCarried({ horizon, slotSeconds }: Spans): number {
  return Math.min(horizon, LONGEST.seconds / slotSeconds, LONGEST.slots);
}

/** As many as can be carried, with those that leave them a queue, and enough to judge a port by. */
export function newestSlots(spans: Spans): number {
  const earlier = Math.min(spans.horizon / 8, LONGEST.slots);
  return Math.max(Math.ceil(mostCarried(spans) + earlier), recentSlots(spans.slotSeconds), WARM_UP_SLOTS);
}

export function observeNewest({ counts: slots, port, forecastSettings: settings }: Newest): NewestSeen {
  const traffic = recoverOffered(slots, port, settings);
  const counts = measuredCounts(traffic.offered);
  const level = { mean: average(counts), quantile: quantileFunction(counts, counts.length) };
  const observed = observePort(traffic, counts.length > 0 ? level : null, settings);
  const { blindSpot, dropsCounted, dropping, silentSlots, busyShare, deeper, early } = observed;
  const circumstances = JSON.stringify([
    Object.values(settings),
    Object.values({ ...port, counters: 0, capacities: 0, sample: port.sample?.end }),
    Object.keys(port.counters),
    [traffic.counted(), blindSpot, dropsCounted, dropping, silentSlots, busyShare > settings.target, deeper, early],
    [level.mean === 0, counts.every((count) => count === counts[0]), traffic.possible.leftOut.length],
    implausibleWarnings(traffic, observed, settings).map(({ message }) => message),
  ]);
  return { counts, observed, circumstances };
}
