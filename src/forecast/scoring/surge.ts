import type { CapacityRecord } from './track-record.js';
import { average, weightedQuantile } from '../weighted.js';

/** A surge lasts until this many horizons have been scored at its level. */
const SETTLING_HORIZONS = 2;
/** How many usual steps above the highest past level a surge begins: for normal noise, about six standard deviations. */
const STEPS = 6;
/** A shorter record has not seen the link's range, and its weights are still even enough to follow a rise. */
const FEWEST_HORIZONS = 8;
/** The usual step is measured between this many eighths of a horizon. */
const PIECES = 32;

/**
 * Whether the last eighth, quarter or half of a horizon ran far above every horizon remembered, so that the record
 * speaks of other traffic. A fall is no surge: outages end, and a forecast that is slow to fall errs on the safe side.
 */
export function isSurging(counts: Float64Array, { horizons }: CapacityRecord, horizon: number): boolean {
  const length = Math.ceil(horizon / 8);
  const pieces = Math.min(PIECES, Math.floor(counts.length / length));
  if (horizons.length < FEWEST_HORIZONS || pieces < 4) return false;
  const levels = Array.from({ length: pieces }, (_, age) =>
    average(counts.subarray(counts.length - (age + 1) * length, counts.length - age * length)),
  );
  const steps = levels.slice(1).map((level, age) => ({ value: Math.abs(level - levels[age]), weight: 1 }));
  const highest = Math.max(...horizons.slice(SETTLING_HORIZONS).map(({ level }) => level));
  const noise = STEPS * weightedQuantile(steps, 0.5);
  // A rise of under a tenth is left to the track record, however steady the link.
  const standsOut = (count: number): boolean => average(levels.slice(0, count)) > highest + noise / Math.sqrt(count);
  return levels[0] > 1.1 * highest && [1, 2, 4].some(standsOut);
}
