/** What a port's polls show that no queue with its capacity could have done. */
import { formatRate } from '../../units/format.js';
import { raised, type Warning } from '../../units/warning.js';
import { exceeds, type PossibleTraffic } from './impossible.js';
import type { Observation } from './observe.js';
import type { PortTraffic } from './offered.js';
import { type Line, SHORTEST_POLL_SECONDS, stretchesOf } from './port.js';

/** A late poll can lift one slot this far over the capacity, but not several in a row. */
const OVER = { ratio: 1.1, polls: 4 };
/** A queue drops only when it is full, and then sends at its capacity. */
const IDLE = { share: 1e-4, loss: 0.1 };

/** The highest rate a slot that the counts kept up over several polls, where that is above the capacity; else 0. */
function sustainedExcess({ counts, port }: PossibleTraffic, present: number): number {
  let most = 0;
  for (const { from, to, capacity } of stretchesOf(port, counts.length, present)) {
    for (let slot = from, run = 0; slot < to; slot++) {
      run = counts[slot] > OVER.ratio * capacity ? run + 1 : 0;
      if (run >= OVER.polls) most = Math.max(most, Math.min(...counts.subarray(slot + 1 - OVER.polls, slot + 1)));
    }
  }
  return most;
}

export function implausibleWarnings(traffic: PortTraffic, { lossRatio }: Observation, line: Line): Warning[] {
  const { capacity, slotSeconds } = line;
  const { counts, port } = traffic.possible;
  if (capacity === null || slotSeconds < SHORTEST_POLL_SECONDS) return [];
  const fromPort = (port.counted ?? port.sourceCounted ?? (port.counters.drops && 'sent')) === 'sent';
  const excess = fromPort ? sustainedExcess(traffic.possible, capacity) : 0;
  const blocked = (lossRatio ?? 0) > IDLE.loss && traffic.strayRate === 0 && !exceeds(counts, IDLE.share * capacity);
  return raised([
    [
      'above-capacity',
      excess > 0,
      `The port sent ${formatRate(excess / slotSeconds, port.unit)}, which is more than its capacity. Unless you are ` +
        'trying a lower one, the capacity is wrong, as when a bundle states the speed of only some of its members.',
    ],
    [
      'not-congestion',
      blocked,
      'The port discards packets while it sends next to nothing, which is not congestion. Look for a port that spanning ' +
        'tree blocks, a VLAN that it lacks, a filter, or pause frames.',
    ],
  ]);
}
