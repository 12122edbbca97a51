/** How bad a new forecast could be, judged by the last one and a replay of the slots that have come since. */
import { evaluate } from '../../queue/evaluate.js';
import { needed } from '../../queue/needed.js';
import type { Forecast, ForecastSettings } from '../assessment.js';
import { newest, recentLevel } from '../candidates/level.js';
import { average } from '../weighted.js';

/**
 * The factors by which refits and new weights may raise a figure at an unchanged level. Beyond the data one refit can
 * move the capacities by a half. `test/forecast/refresh/carry.test.ts` guards them.
 */
const LEEWAY = { capacity: 1.05, extrapolatedCapacity: 2, probability: 3 };

/** The two readings of the present level that the measured candidates follow. */
export function levelsOf(counts: Float64Array, horizon: number): number[] {
  return [average(newest(counts, horizon / 8)), recentLevel(counts, horizon)];
}

/**
 * After `added` more slots, where the `last` forecast was made at these `levels`. Null in a surge, when the new slots
 * needed more than its safe capacity, so that it bounds nothing.
 */
export function worstForecast(
  last: Forecast,
  levels: number[],
  { counts, added }: { counts: Float64Array; added: number },
  { horizon, capacity, buffer, target, slotSeconds }: ForecastSettings,
): Forecast | null {
  const { requiredCapacity: required, safeCapacity: safe } = last;
  if (required === null || safe === null || buffer === null) return null;
  // The replay begins before the new slots, so that they meet the queue that was left to them.
  const recent = newest(counts, added + horizon / 8);
  const need = needed(recent, { buffer }, { overflow: target }) / slotSeconds;
  const rises = levelsOf(counts, horizon).map((level, index) => (level > levels[index] ? level / levels[index] : 1));
  const rise = Math.max(...rises) * (last.extrapolated ? LEEWAY.extrapolatedCapacity : LEEWAY.capacity);
  if (need > safe || rise === Infinity) return null;
  const margin = required > 0 ? safe / required : 1;
  const { overflow } = evaluate({ slots: recent, scale: rise * margin }, { service: capacity ?? 0, buffer });
  const raised = (share: number | null): number | null =>
    share === null ? null : Math.max(share * LEEWAY.probability, overflow);
  return {
    ...last,
    safeCapacity: Math.max(safe, need * margin) * rise,
    overflowProbability: raised(last.overflowProbability),
    lossRatio: raised(last.lossRatio),
  };
}
