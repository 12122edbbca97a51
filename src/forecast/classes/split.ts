/** Recovers what each class of a port was offered. A link with only a delay target is a port of one class. */
import { measuredCounts } from '../../queue/replay.js';
import type { ForecastSettings } from '../assessment.js';
import { newest } from '../candidates/level.js';
import { usualTraffic } from '../port/incident.js';
import { observeDrops, type DropsSeen } from '../port/observe-drops.js';
import { recoverOffered, type PortTraffic } from '../port/offered.js';
import { whereCapacity, type Port, type PortCounters } from '../port/port.js';
import { byClass } from './columns.js';

/** A class's slots in which every class was measured. Those beside `offered` are NaN where the capacity was another. */
export interface ClassSlots extends Pick<PortTraffic, 'offered' | 'lost' | 'backlog' | 'peakBacklog' | 'packetSize'> {
  name: string;
  seen: DropsSeen;
}

function trafficOf(
  counts: Float64Array,
  counters: PortCounters,
  link: PortTraffic,
  settings: ForecastSettings,
): PortTraffic {
  const { port } = link.possible;
  const sent = counters.drops ?? counters.backlog ?? counters.peakBacklog;
  const counted = port.counted ?? (sent && port.sourceCounted !== 'offered' ? 'sent' : link.counted());
  // The port's capacity says nothing of when one class has a queue.
  const alone: Port = { ...port, counters, counted, bufferStated: false, ofOneQueue: true };
  return recoverOffered(counts, alone, settings);
}

/** A class sent nothing before it was first counted, nor after it was last. */
function withEdgesIdle(values: Float64Array): Float64Array {
  const isMeasured = (value: number): boolean => !Number.isNaN(value);
  return values
    .slice()
    .fill(0, 0, values.findIndex(isMeasured))
    .fill(0, values.findLastIndex(isMeasured) + 1);
}

/** The traffic of each class that was counted in the last horizon, in the link's unit. */
function countedClasses(link: PortTraffic, settings: ForecastSettings): [string, PortTraffic][] {
  const { unit, counters } = link.possible.port;
  return Array.from(byClass(counters)).flatMap(([name, { [unit]: counts, ...beside }]): [string, PortTraffic][] =>
    counts && measuredCounts(newest(counts, settings.horizon)).length > 0
      ? [[name, trafficOf(counts, beside, link, settings)]]
      : [],
  );
}

/** `usual` is the link's offered traffic less a past incident. Empty where the link has neither classes nor a delay target. */
export function splitClasses(link: PortTraffic, usual: Float64Array, settings: ForecastSettings): ClassSlots[] {
  const counted = countedClasses(link, settings);
  if (counted.length === 0 && settings.maxDelaySeconds !== undefined) counted.push(['', link]);
  const classes = counted.map(([name, traffic]) => {
    const seen = observeDrops(traffic, settings);
    return { ...usualTraffic(traffic, seen.incident), offered: withEdgesIdle(traffic.offered), name, seen };
  });
  const kept: number[] = [];
  for (let slot = 0; classes.length > 0 && slot < usual.length; slot++)
    if (usual[slot] >= 0 && classes.every(({ offered }) => offered[slot] >= 0)) kept.push(slot);
  if (kept.length === 0) return [];
  const inKept = (values: Float64Array): Float64Array =>
    kept.length === values.length ? values : Float64Array.from(kept, (slot) => values[slot]);
  const beside = (values: Float64Array | null): Float64Array | null =>
    values && inKept(whereCapacity(values, link.possible.port, (capacity) => capacity === settings.capacity));
  return classes.map(({ name, seen, packetSize, offered, lost, backlog, peakBacklog }) => ({
    ...{ name, seen, packetSize, offered: inKept(offered) },
    ...{ lost: beside(lost), backlog: beside(backlog), peakBacklog: beside(peakBacklog) },
  }));
}
