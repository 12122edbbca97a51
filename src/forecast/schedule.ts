import { WARM_UP_SLOTS, type ForecastSettings } from './assessment.js';

/** How many horizons are scored before the window first fills. Fixed, so that a long window costs no more refreshes. */
const LEAD_HORIZONS = 3;

/** The first horizon boundary after `slot`. Boundaries lie a whole number of horizons from where the window fills. */
export function nextBoundary(slot: number, { window, horizon }: Pick<ForecastSettings, 'window' | 'horizon'>): number {
  const earliest = Math.max(slot + 1, WARM_UP_SLOTS, window - LEAD_HORIZONS * horizon);
  return window + Math.ceil((earliest - window) / horizon) * horizon;
}
