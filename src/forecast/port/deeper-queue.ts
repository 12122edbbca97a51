/** Whether a port queues more than its stated buffer, as when the buffer was given as the wait that is accepted. */
import { measuredCounts } from '../../queue/replay.js';
import type { Unit } from '../../units/quantity.js';
import type { ForecastSettings } from '../assessment.js';
import { exceeds } from './impossible.js';
import type { PortTraffic } from './offered.js';
import { FULL_PACKET, isPolled, jointTotals } from './port.js';
import { busyTolerance } from './saturation.js';

/** A limit in packets, or a shaper's own bucket, lets a queue pass its stated size by this ratio. */
export const DEEPER_RATIO = 1.5;

/** A queue that reaches its buffer loses far more than this share of what passes while it is long. */
const LEAST_LOSS = 0.01;

/** The longest queue that the port has shown. */
export function deepestOf({ peakBacklog, backlog }: Pick<PortTraffic, 'peakBacklog' | 'backlog'>): number {
  return (peakBacklog ?? backlog)?.reduce((most, depth) => (depth > most ? depth : most), 0) ?? 0;
}

/** The root mean square of the steps between the totals of successive `slots`, over the root of 2: Allan's deviation. */
function swingOver(sent: Float64Array, slots: number): number {
  let [squares, steps, last] = [0, 0, NaN];
  for (let first = 0; first + slots <= sent.length; first += slots) {
    let total = 0;
    for (let slot = first; slot < first + slots; slot++) total += sent[slot];
    if (first > 0) [squares, steps] = [squares + (total - last) ** 2, steps + 1];
    last = total;
  }
  return Math.sqrt(squares / steps / 2);
}

/** The share of slots in spells at the capacity so long that the traffic's own swings would have passed the buffer. */
function overlongShare(sent: Float64Array, capacity: number, buffer: number, unit: Unit): number {
  let longest = Math.max(Math.ceil((2 * buffer) / capacity), 2);
  const busy = capacity - busyTolerance(capacity, unit);
  if (!exceeds(sent, busy)) return 0;
  while (swingOver(sent, longest) < buffer) longest = Math.ceil(1.25 * longest);
  let [overlong, run] = [0, 0];
  for (let slot = 0; slot <= sent.length; slot++) {
    if (sent[slot] >= busy) run++;
    else [overlong, run] = [overlong + (run > longest ? run : 0), 0];
  }
  return overlong / sent.length;
}

/** `shown` by its backlog, or `implied` by long spells at the capacity with no drops. Null for a queue that fits. */
export function deeperQueue(traffic: PortTraffic, settings: ForecastSettings): 'shown' | 'implied' | null {
  const { capacity, buffer, target } = settings;
  const { port } = traffic.possible;
  const depths = traffic.peakBacklog ?? traffic.backlog;
  if (!port.bufferStated || !buffer || capacity === null || isPolled(settings)) return null;
  if (depths)
    return exceeds(depths, DEEPER_RATIO * buffer + 2 * (port.unit === 'bytes' ? FULL_PACKET : 1)) ? 'shown' : null;
  if (!traffic.lost || traffic.counted() !== 'sent' || port.capacities) return null;
  const share = overlongShare(measuredCounts(traffic.carried), capacity, buffer, port.unit);
  const [lost, offered] = jointTotals(traffic.lost, traffic.offered);
  return share > target && lost < LEAST_LOSS * share * offered ? 'implied' : null;
}
