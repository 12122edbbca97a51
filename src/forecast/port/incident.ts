/** One spell of loss that is over, and has no like in the window, says little of the future. Loss that comes back does. */
import type { ForecastSettings } from '../assessment.js';
import { recentSlots } from './dropping.js';
import { lossOver, type PacketCounts } from './packet-loss.js';
import type { PortTraffic } from './offered.js';

/** Slots that lose packets belong to one spell when they are at most this far apart, in seconds and in windows. */
const MOST_PAUSE = { seconds: 3600, windows: 1 / 48 };
/** A longer spell is how the port runs. */
const LONGEST = { seconds: 12 * 3600, windows: 1 / 8 };
/** All the other spells together may have dropped this share of what the incident did. */
const MOST_OTHERS = 0.1;

/** The slots from `from` to before `to`, and the share of their packets that was lost. */
export interface Incident {
  from: number;
  to: number;
  lossRatio: number;
}

export function pastIncident(packets: PacketCounts, { slotSeconds, target }: ForecastSettings): Incident | null {
  const { drops, offered } = packets;
  const inSlots = ({ seconds, windows }: typeof LONGEST): number =>
    Math.min(seconds / slotSeconds, windows * drops.length);
  const pause = inSlots(MOST_PAUSE);
  let spell = { from: 0, to: -Infinity, dropped: 0 };
  let [worst, total] = [spell, 0];
  for (let slot = 0; slot < drops.length; slot++) {
    if (!(drops[slot] > target * offered[slot])) continue;
    if (slot - spell.to > pause) spell = { from: slot, to: slot, dropped: 0 };
    spell.to = slot + 1;
    spell.dropped += drops[slot];
    total += drops[slot];
    if (spell.dropped > worst.dropped) worst = spell;
  }
  const { from, to, dropped } = worst;
  const isOver = to <= drops.length - recentSlots(slotSeconds);
  const alone = dropped > 0 && total - dropped <= MOST_OTHERS * dropped && to - from <= inSlots(LONGEST);
  return isOver && alone ? { from, to, lossRatio: lossOver(packets, from, to).share ?? 0 } : null;
}

/** The `values` with a gap in place of the incident. */
export function withoutIncident(values: Float64Array, incident: Incident | null): Float64Array {
  return incident ? values.slice().fill(NaN, incident.from, incident.to) : values;
}

export function usualTraffic(traffic: PortTraffic, incident: Incident | null): PortTraffic {
  if (!incident) return traffic;
  const gapped = (values: Float64Array | null): Float64Array | null => values && withoutIncident(values, incident);
  const { offered, lost, backlog, peakBacklog } = traffic;
  return {
    ...traffic,
    offered: withoutIncident(offered, incident),
    lost: gapped(lost),
    backlog: gapped(backlog),
    peakBacklog: gapped(peakBacklog),
  };
}
