import type { PortTraffic } from '../forecast/port/offered.js';
import { packetCounts } from '../forecast/port/packet-loss.js';
import type { ChartSlots } from './traffic.js';

/** The offered traffic and its drops, from place `from` to before `to`. */
export function chartSlots(traffic: PortTraffic, from = 0, to = traffic.offered.length): ChartSlots {
  const packets = traffic.drops && packetCounts(traffic.drops, traffic);
  return {
    counts: traffic.offered.subarray(from, to),
    capacities: traffic.possible.port.capacities?.map((span) => ({ ...span, from: span.from - from })),
    ...(packets && {
      packets: { drops: packets.drops.subarray(from, to), offered: packets.offered.subarray(from, to) },
    }),
  };
}
