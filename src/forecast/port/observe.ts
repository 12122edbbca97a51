/** What a port's counters show of its queue, and what they cannot. */
import { measuredCounts } from '../../queue/replay.js';
import type { Sample } from '../../stats/sample.js';
import type { ForecastSettings } from '../assessment.js';
import { newest } from '../candidates/level.js';
import { exceeds } from './impossible.js';
import { observeDrops, type DropsSeen } from './observe-drops.js';
import type { PortTraffic } from './offered.js';
import { isPolled, SHORTEST_POLL_SECONDS, stretchesOf, type Port } from './port.js';
import { busyShare } from './saturation.js';
import { silentPolls } from './silence.js';
import { deeperQueue } from './deeper-queue.js';
import { dropsEarly } from './early-drops.js';

type Level = Pick<Sample, 'mean' | 'quantile'>;

/** Why the counts cannot show the queue. */
export type BlindSpot = 'saturated' | 'smoothed' | 'no-buffer' | 'coarse' | 'deeper';

export interface Observation extends DropsSeen {
  /** Whether the newest slots have all of the queue's drops counted. */
  dropsCounted: boolean;
  /** The share of slots in which sent counts were at the capacity: in the window or its last horizon, the larger. */
  busyShare: number;
  /** For how many of its newest polls a port that is never so quiet has carried nothing. */
  silentSlots: number;
  /** The buffer is small beside a slot's traffic. */
  coarse: boolean;
  /** The queue drops or marks before it is full. */
  early: boolean;
  /** It holds more than the stated buffer. */
  deeper: boolean;
  /** Null where the counts, with what the port shows beside them, do show the queue. */
  blindSpot: BlindSpot | null;
}

/** A backlog above this share of the buffer may have been dropping. */
const NEARLY_FULL = 0.9;

/** Whether `values` are known in at least half of the newest `slots` measured ones. */
function knownLately(values: Float64Array | null, counts: Float64Array, slots: number): boolean {
  if (!values) return false;
  let [measured, known] = [0, 0];
  for (let slot = counts.length - 1; slot >= 0 && measured < slots; slot--) {
    if (Number.isNaN(counts[slot])) continue;
    measured++;
    if (!Number.isNaN(values[slot])) known++;
  }
  return 2 * known >= measured;
}

/** Bursts that the buffer cannot hold fit inside a typical slot or, on a link that is mostly quiet, a busy one. */
function isCoarse(sample: Level | null, buffer: number | null): boolean {
  return sample !== null && buffer !== null && buffer < Math.max(sample.mean / 10, sample.quantile(0.99) / 100);
}

/** However light their load, a port's polls hide a burst that fills its buffer, if a busy one holds that much. */
function pollsHideQueue({ counters }: Port, sample: Level | null, settings: ForecastSettings): boolean {
  return (
    counters.drops !== undefined && isPolled(settings) && (sample?.quantile(0.99) ?? 0) > (settings.buffer ?? Infinity)
  );
}

/** An upgrade ends the time that the port was full, if drops or a horizon at the new capacity bear that out. */
function busyShareOf(traffic: PortTraffic, dropsCounted: boolean, settings: ForecastSettings): number {
  const { capacity: present, buffer, horizon } = settings;
  const { port } = traffic.possible;
  if (traffic.counted() !== 'sent' || present === null || buffer === null) return 0;
  const { length } = traffic.carried;
  const shares = stretchesOf(port, length, present)
    .filter(({ capacity, to }) => capacity >= present || (!dropsCounted && to > length - horizon))
    .flatMap(({ from, to, capacity }) => {
      const measured = measuredCounts(traffic.carried.subarray(from, to));
      return [measured, newest(measured, horizon)].map((slots) => busyShare(slots, capacity, buffer, port.unit));
    });
  return Math.max(0, ...shares);
}

/** Whether the port dropped while it was full, at the capacity of its newest slots. */
export function wasFull(
  { carried, lost, counted, possible: { port } }: PortTraffic,
  settings: ForecastSettings,
): boolean {
  const last = stretchesOf(port, carried.length, settings.capacity ?? Infinity).at(-1);
  if (!last || counted() !== 'sent' || !lost || !exceeds(lost.subarray(last.from), 0)) return false;
  return busyShare(measuredCounts(carried.subarray(last.from)), last.capacity, settings.buffer ?? 0, port.unit) > 0;
}

export function observePort(traffic: PortTraffic, sample: Level | null, settings: ForecastSettings): Observation {
  const { buffer, horizon, target, slotSeconds } = settings;
  const { counts, port } = traffic.possible;
  const lately = (values: Float64Array | null): boolean => knownLately(values, counts, Math.max(horizon / 8, 8));
  const dropsCounted = lately(traffic.lost) && !port.partialDrops;
  const busy = busyShareOf(traffic, dropsCounted, settings);
  const queueShown =
    port.bufferStated &&
    traffic.backlog !== null &&
    lately(traffic.backlog) &&
    !traffic.backlog.some((queued) => queued >= NEARLY_FULL * (buffer ?? 0));
  const coarse =
    (port.bufferStated || slotSeconds < SHORTEST_POLL_SECONDS) &&
    (isCoarse(sample, buffer) || pollsHideQueue(port, sample, settings));
  const early = dropsEarly(traffic, settings);
  const deeper = early ? null : deeperQueue(traffic, settings);
  const spots: [BlindSpot, boolean][] = [
    ['saturated', busy > target && !dropsCounted && !queueShown],
    ['smoothed', port.smoothed && !port.assumeSmooth],
    ['no-buffer', slotSeconds >= SHORTEST_POLL_SECONDS && !port.bufferStated && !port.assumeSmooth],
    ['coarse', coarse && !port.assumeSmooth],
    ['deeper', deeper === 'implied'],
  ];
  return {
    silentSlots: isPolled(settings) ? silentPolls(measuredCounts(counts), slotSeconds) : 0,
    dropsCounted,
    busyShare: busy,
    coarse,
    early,
    deeper: deeper !== null,
    blindSpot: spots.find(([, holds]) => holds)?.[0] ?? null,
    ...observeDrops(traffic, settings),
  };
}

/** Whether bursts inside the slots decide the queue. A stated buffer of 0 asks about the slots as they are. */
export function hidesBursts({ blindSpot, coarse }: Observation, port: Port, { buffer }: ForecastSettings): boolean {
  if (blindSpot === null || blindSpot === 'saturated' || (port.bufferStated && buffer === 0)) return false;
  return coarse || buffer === 0 || blindSpot === 'no-buffer';
}
