/** Forecasts the coming hours' log needs from simple candidates, blended by how each would have fared at that lead. */
import { TUNING } from '../tuning.js';
import { corrected, LEADS, withUsualPeaks } from './corrections.js';
import { hourAt, profilesOf } from './profiles.js';
import { safeMargins, type PastError } from './lead-margin.js';
import { trimmedMean } from './trimmed-mean.js';

/** Leads that are scored together begin at these. */
const BANDS = [0, 1, 3, 7, 14];
const BAND_OF = Array.from({ length: LEADS }, (_, lead) => BANDS.findLastIndex((first) => first <= lead));
const { hindcasts: HINDCASTS, margin: MARGIN } = TUNING.outlook;

interface Hindcast {
  origin: number;
  candidates: number[][];
}

/** Calls `visit` for each hour of a hindcast that has since been measured. The last lead would have seen its future. */
function eachOutcome(
  logs: Float64Array,
  hindcasts: Hindcast[],
  visit: (hindcast: Hindcast, lead: number, needed: number, weight: number) => void,
): void {
  for (const hindcast of hindcasts) {
    const weight = 2 ** ((hindcast.origin - logs.length) / HINDCASTS.halfLife);
    for (let lead = 0; lead < LEADS - 1; lead++) {
      const needed = hourAt(logs, hindcast.origin + lead);
      if (!Number.isNaN(needed + hindcast.candidates[0][lead])) visit(hindcast, lead, needed, weight);
    }
  }
}

/** By band of leads, then by candidate. */
function weighCandidates(logs: Float64Array, hindcasts: Hindcast[], count: number): number[][] {
  const errors = BANDS.map(() => Array<number>(count).fill(1e-9));
  eachOutcome(logs, hindcasts, ({ candidates }, lead, needed, weight) => {
    const band = errors[BAND_OF[lead]];
    for (let index = 0; index < count; index++) band[index] += weight * Math.abs(needed - candidates[index][lead]);
  });
  return errors.map((band) => {
    const weights = band.map((error) => Math.exp(-HINDCASTS.sharpness * (error / Math.min(...band) - 1)));
    const total = weights.reduce((sum, weight) => sum + weight);
    return weights.map((weight) => weight / total);
  });
}

/** For each of the {@link LEADS} hours after `logs`, in logarithms. Null where too little could be checked. */
export function forecastHours(
  logs: Float64Array,
  meanLogs: Float64Array,
  confidence: number,
): { required: number; safe: number }[] | null {
  const now = logs.length;
  const lasting = withUsualPeaks(logs, meanLogs);
  const profiles = profilesOf(logs, now + LEADS).map((profile) => corrected(lasting, profile));
  const candidatesAt = (origin: number): number[][] => profiles.flatMap((from) => from(origin));
  const hindcasts: Hindcast[] = [];
  for (let origin = now - 2; origin >= Math.max(HINDCASTS.earliest, now - HINDCASTS.reach); origin -= HINDCASTS.every) {
    hindcasts.push({ origin, candidates: candidatesAt(origin) });
  }
  const coming = candidatesAt(now);
  const weights = weighCandidates(logs, hindcasts, coming.length);
  const blend = (candidates: number[][], lead: number): number =>
    weights[BAND_OF[lead]].reduce((sum, weight, index) => sum + weight * candidates[index][lead], 0);
  // Where the candidates disagree, as in an outage, the margin begins nearer the highest.
  const cautious = (candidates: number[][], lead: number): number =>
    (1 - MARGIN.towardsHighest) * blend(candidates, lead) +
    MARGIN.towardsHighest * candidates.reduce((highest, each) => Math.max(highest, each[lead]), -Infinity);

  const errors: PastError[] = [];
  eachOutcome(logs, hindcasts, ({ origin, candidates }, lead, needed, weight) => {
    errors.push({ band: BAND_OF[lead], hour: origin + lead, error: needed - cautious(candidates, lead), weight });
  });
  const marginAt = safeMargins(errors, BANDS.length, confidence);
  if (!marginAt) return null;
  const forecasts = BAND_OF.map((_, lead) => blend(coming, lead));
  // An hour of the day that has never been measured is taken to be like the others.
  const usual = trimmedMean(forecasts);
  if (Number.isNaN(usual)) return null;
  const highest = Math.max(...forecasts.filter(Number.isFinite));
  return forecasts.map((forecast, lead) => {
    const [required, base] = Number.isNaN(forecast) ? [usual, highest] : [forecast, cautious(coming, lead)];
    return { required, safe: base + marginAt(BAND_OF[lead], now + lead) };
  });
}
