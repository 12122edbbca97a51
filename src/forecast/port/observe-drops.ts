/** What a port's drops say of now, of the past, and of what is to come. */
import type { ForecastSettings } from '../assessment.js';
import { recentLoss, type RecentLoss } from './dropping.js';
import { exceeds } from './impossible.js';
import { pastIncident, withoutIncident, type Incident } from './incident.js';
import type { PortTraffic } from './offered.js';
import { lossOver, packetCounts } from './packet-loss.js';
import { isPolled, whereCapacity } from './port.js';

export interface DropsSeen extends RecentLoss {
  /** The share of offered packets that were discarded in the window, for any cause; null without drops. */
  lossRatio: number | null;
  /**
   * The loss that may come back, which leaves out stray discards, a past incident, and slots with less capacity than
   * now: in the window, in its last horizon, and the part of the latter that fell in missed polls.
   */
  usualLoss: { window: number; horizon: number; inGaps: number };
  incident: Incident | null;
}

const NO_LOSS = { window: 0, horizon: 0, inGaps: 0 };

export function observeDrops(traffic: PortTraffic, settings: ForecastSettings): DropsSeen {
  const { counts, port } = traffic.possible;
  const discards = port.counters.drops;
  if (!traffic.drops || !discards) {
    return { lossRatio: null, recentLossRatio: null, dropping: false, usualLoss: NO_LOSS, incident: null };
  }
  const packets = packetCounts(traffic.drops, traffic);
  const seen = {
    lossRatio: lossOver(discards === traffic.drops ? packets : packetCounts(discards, traffic)).share,
    ...recentLoss(packets, settings),
  };
  if (!exceeds(packets.drops, 0)) return { ...seen, usualLoss: NO_LOSS, incident: null };
  const { offered } = packets;
  const atCapacity = whereCapacity(packets.drops, port, (capacity) => capacity >= (settings.capacity ?? 0));
  const incident = isPolled(settings) ? pastIncident({ drops: atCapacity, offered }, settings) : null;
  const drops = withoutIncident(atCapacity, incident);
  const first = drops.length - settings.horizon;
  const horizon = lossOver({ drops, offered }, first);
  let inGaps = 0;
  for (let slot = Math.max(first, 0); slot < drops.length; slot++)
    if (Number.isNaN(counts[slot])) inGaps += drops[slot] || 0;
  const usualLoss = {
    window: lossOver({ drops, offered }).share ?? 0,
    horizon: horizon.share ?? 0,
    inGaps: inGaps && ((horizon.share ?? 0) * inGaps) / horizon.dropped,
  };
  return { ...seen, usualLoss, incident };
}
