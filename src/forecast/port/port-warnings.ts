import { formatDuration, formatNumber, formatPercent, formatShare } from '../../units/format.js';
import { raised, type Warning } from '../../units/warning.js';
import type { Incident } from './incident.js';
import type { Observation } from './observe.js';
import type { PortTraffic } from './offered.js';
import { FULL_PACKET, type Port } from './port.js';

/** A port that is busy in this share of slots is holding its senders back, even if it drops little. */
const MOSTLY_BUSY = 0.25;

/** Whether the port is so full that senders who adapt, as TCP does, would have offered more. */
export function isSaturated({ busyShare, blindSpot, usualLoss, dropping }: Observation, target: number): boolean {
  const losing = dropping || Math.max(usualLoss.window, usualLoss.horizon) > target;
  return blindSpot === 'saturated' || busyShare >= MOSTLY_BUSY || (busyShare > target && losing);
}

/** As "8% for 20 min, 1 d ago", in a window of so many `slots`. */
export function describeIncident({ from, to, lossRatio }: Incident, slots: number, slotSeconds: number): string {
  const time = (length: number): string => formatDuration(length * slotSeconds);
  return `${formatShare(lossRatio)} for ${time(to - from)}, ${time(slots - to)} ago`;
}

/** What has happened at the port. These need no forecast. */
export function eventWarnings(
  traffic: PortTraffic,
  { silentSlots, incident }: Observation,
  slotSeconds: number,
): Warning[] {
  const { counts, port } = traffic.possible;
  const down = Boolean(port.down);
  return raised([
    ['port-down', down, 'The port is down. The figures are of the traffic that it had.'],
    [
      'silent',
      silentSlots > 0 && !down,
      `The port has carried next to nothing for ${formatDuration(silentSlots * slotSeconds)}, far longer than it ever ` +
        'has in the window. The figures are of the traffic that it had.',
    ],
    [
      'not-congestion',
      traffic.strayRate > 0,
      `The port discards ${formatNumber(traffic.strayRate)} packets a second whatever its load, as when it filters ` +
        'control frames. No queue drops like that, so they are not held against the target.',
    ],
    [
      'past-incident',
      incident !== null,
      `The port lost ${incident ? describeIncident(incident, counts.length, slotSeconds) : ''}. Nothing like it is in ` +
        'the window, so the forecast leaves it out unless it comes back.',
    ],
  ]);
}

export function portWarnings(
  port: Port,
  traffic: PortTraffic,
  observed: Observation,
  target: number,
  lossAtEveryLoad: boolean,
): Warning[] {
  const needsSize = port.unit === 'bytes' && (Boolean(observed.lossRatio) || Boolean(port.overhead));
  return raised([
    [
      'saturated',
      isSaturated(observed, target),
      `The port sent at its capacity in ${formatPercent(observed.busyShare)} of slots. ` +
        (observed.dropsCounted ? 'TCP backs off at a full port' : 'What it dropped is not counted, and TCP backs off') +
        ', so the required capacity is a lower bound.',
    ],
    [
      'slot-too-coarse',
      observed.coarse,
      "The buffer is small beside a slot's traffic. Bursts within a slot, which cannot be seen, decide its overflow, so " +
        ((observed.dropsCounted || (traffic.peakBacklog ?? traffic.backlog ?? port.sample)) && !port.assumeSmooth
          ? 'the forecast rests on what else the port shows of them.'
          : 'the true probability may be far higher. Measure in shorter slots.'),
    ],
    [
      'deeper-queue',
      observed.deeper,
      (observed.blindSpot === 'deeper'
        ? 'The port stays at its capacity for longer than the stated buffer allows, and drops nothing'
        : 'The backlog goes far past the stated buffer') +
        ', so the real queue is deeper. If the buffer stands for the wait that is accepted, set maxDelay to that.',
    ],
    [
      'early-drops',
      observed.early,
      'The queue drops or marks before it is full, as an AQM does. It is judged by its own drops, and its buffer is taken as that of a plain queue which would lose as much.',
    ],
    [
      'loss-at-every-load',
      lossAtEveryLoad,
      'The port drops more than the target even at its lightest load, so the required capacity is a lower bound. Look ' +
        'for short bursts from faster ports, a small buffer or a policer.',
    ],
    [
      'packet-size-assumed',
      needsSize && traffic.packetSize === null && traffic.offered.some((count) => count > 0),
      `Only bytes are counted, so drops and framing take a packet as ${FULL_PACKET} B. Send packets beside the bytes.`,
    ],
  ]);
}
