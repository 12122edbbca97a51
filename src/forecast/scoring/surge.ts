import type { CapacityRecord } from './track-record.js';
import { average, weightedQuantile } from '../weighted.js';
import { TUNING } from '../tuning.js';

const { settlingHorizons, leastRatio, fewestHorizons, piecePart, spans } = TUNING.surge;

/**
 * Whether the last eighth, quarter or half of a horizon ran far above every horizon remembered, so that the record
 * speaks of other traffic. A fall is no surge: outages end, and a forecast that is slow to fall errs on the safe side.
 */
export function isSurging(counts: Float64Array, { horizons }: CapacityRecord, horizon: number): boolean {
  const length = Math.ceil(horizon / piecePart);
  const pieces = Math.min(TUNING.surge.pieces, Math.floor(counts.length / length));
  if (horizons.length < fewestHorizons || pieces < Math.max(...spans)) return false;
  const levels = Array.from({ length: pieces }, (_, age) =>
    average(counts.subarray(counts.length - (age + 1) * length, counts.length - age * length)),
  );
  const steps = levels.slice(1).map((level, age) => ({ value: Math.abs(level - levels[age]), weight: 1 }));
  const highest = Math.max(...horizons.slice(settlingHorizons).map(({ level }) => level));
  const noise = TUNING.surge.steps * weightedQuantile(steps, 0.5);
  const standsOut = (count: number): boolean => average(levels.slice(0, count)) > highest + noise / Math.sqrt(count);
  return levels[0] > leastRatio * highest && spans.some(standsOut);
}
