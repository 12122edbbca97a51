/** Active queue management (AQM) drops or marks long before its queue is full, so no stated buffer describes it. */
import { needed } from '../../queue/needed.js';
import type { ForecastSettings } from '../assessment.js';
import { exceeds } from './impossible.js';
import type { PortTraffic } from './offered.js';
import { FULL_PACKET, isPolled, jointTotals, stretchesOf } from './port.js';
import { classColumnsOf } from '../classes/columns.js';
import { deepestOf } from './deeper-queue.js';

/** Fewer slots with drops do not show where a queue drops. */
const FEWEST_SLOTS = 8;

/** No AQM drops below its target, and CoDel's is the shortest in common use. */
const CODEL_TARGET_SECONDS = 0.005;

/** A queue that drops only at its tail is above this share of its greatest depth whenever it does. */
const NEAR_FULL = 0.7;

/** Whether the source says so, the queue marks, or most of its drops came while it was neither nearly full nor empty. */
export function dropsEarly(traffic: PortTraffic, settings: ForecastSettings): boolean {
  const { lost, backlog, peakBacklog, possible } = traffic;
  const { aqm, counters } = possible.port;
  if (aqm !== undefined) return aqm;
  // Several queues drop at depths of their own.
  if (classColumnsOf(counters).length > 0) return false;
  if (counters.marks && exceeds(counters.marks, 0)) return true;
  const depths = peakBacklog ?? backlog;
  if (!lost || !depths || isPolled(settings) || !exceeds(lost, 0)) return false;
  // Without a watermark, the queue may have been deeper by all that its slot sent.
  const below = NEAR_FULL * deepestOf(traffic) - (peakBacklog ? 0 : (settings.capacity ?? Infinity));
  let [dropped, early] = [0, 0];
  for (let slot = 0; slot < lost.length; slot++) {
    if (!(lost[slot] > 0 && depths[slot] >= 0)) continue;
    dropped++;
    if (depths[slot] > 0 && depths[slot] < below) early++;
  }
  return early >= FEWEST_SLOTS && 2 * early > dropped;
}

/** The share of the packets sent that were marked; undefined where marks are not counted. */
export function markRatioOf({ possible: { counts, port }, packetSize }: PortTraffic): number | undefined {
  if (!port.counters.marks) return undefined;
  const [marked, sent] = jointTotals(port.counters.marks, counts);
  return Math.min((marked * (port.unit === 'bytes' ? (packetSize ?? FULL_PACKET) : 1)) / sent, 1) || 0;
}

/**
 * The buffer at which a plain queue would have lost what this one did at its newest capacity, or else the most that it
 * has held without loss. It moves only by more than a quarter from the `last`, since a move starts the track record again.
 */
export function equivalentBuffer(
  traffic: PortTraffic,
  { capacity, buffer, slotSeconds }: ForecastSettings,
  last: number,
): number | null {
  if (capacity === null || !traffic.lost) return buffer;
  const newest = stretchesOf(traffic.possible.port, traffic.offered.length, capacity).at(-1);
  const slots = traffic.offered.subarray(newest?.from);
  const [lost, offered] = jointTotals(traffic.lost.subarray(newest?.from), slots);
  const size =
    lost > 0
      ? needed(slots, { service: newest?.capacity ?? capacity }, { loss: lost / offered })
      : Math.max(deepestOf(traffic), (capacity * CODEL_TARGET_SECONDS) / slotSeconds);
  return size < 1.25 * last && last < 1.25 * size ? last : Math.round(size);
}
