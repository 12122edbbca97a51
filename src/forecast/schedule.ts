import { WARM_UP_SLOTS, type ForecastSettings } from './assessment.js';
import { TUNING } from './tuning.js';

/** The first horizon boundary after `slot`. Boundaries lie a whole number of horizons from where the window fills. */
export function nextBoundary(slot: number, { window, horizon }: Pick<ForecastSettings, 'window' | 'horizon'>): number {
  const earliest = Math.max(slot + 1, WARM_UP_SLOTS, window - TUNING.record.leadHorizons * horizon);
  return window + Math.ceil((earliest - window) / horizon) * horizon;
}
