/** Whether a port is dropping now. It follows the newest slots alone, in both directions. */
import type { ForecastSettings } from '../assessment.js';
import { lossOver, type PacketCounts } from './packet-loss.js';
import { SHORTEST_POLL_SECONDS } from './port.js';
import { FEWEST_DROPS } from './stray-drops.js';

/** With two, loss that ends in the middle of a poll is gone within three. */
const RECENT_POLLS = 2;
const RECENT_SECONDS = 5;
/** Per second. Over polls of minutes, even some dozens of packets are strays. */
export const LEAST_DROP_RATE = 0.1;

/** How many of the newest slots stand for the present. */
export function recentSlots(slotSeconds: number): number {
  return slotSeconds < SHORTEST_POLL_SECONDS ? Math.ceil(RECENT_SECONDS / slotSeconds) : RECENT_POLLS;
}

export interface RecentLoss {
  /** Null where the newest slots have no drops counted. */
  recentLossRatio: number | null;
  dropping: boolean;
}

export function recentLoss(
  packets: PacketCounts,
  { slotSeconds, target }: Pick<ForecastSettings, 'slotSeconds' | 'target'>,
): RecentLoss {
  const slots = recentSlots(slotSeconds);
  const { dropped, share } = lossOver(packets, packets.drops.length - slots);
  const fewest = Math.max(FEWEST_DROPS, LEAST_DROP_RATE * slots * slotSeconds);
  return { recentLossRatio: share, dropping: dropped >= fewest && (share ?? 0) > target };
}
