import { average } from '../weighted.js';
import { recentSlots } from './dropping.js';

/** A poll under this share of the mean holds no more than a port's own keepalives. */
export const SILENT_SHARE = 1e-4;
export const SHORTEST_SILENCE_SECONDS = 60;
/** A silence is unusual when it is this many times the longest before it. */
const LEAST_RATIO = 2;

/** For how many of its newest `polls`, all measured, a port has been unusually silent; 0 if it has not. */
export function silentPolls(polls: Float64Array, slotSeconds: number): number {
  const most = SILENT_SHARE * average(polls);
  if (!(polls[polls.length - 1] < most)) return 0;
  let [run, longest] = [0, 0];
  for (const count of polls) {
    if (count >= most) longest = Math.max(longest, run);
    run = count < most ? run + 1 : 0;
  }
  const fewest = Math.max(recentSlots(slotSeconds), SHORTEST_SILENCE_SECONDS / slotSeconds, LEAST_RATIO * longest);
  return run >= fewest ? run : 0;
}
