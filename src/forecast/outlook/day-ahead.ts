/** Forecasts the coming hours' log needs from simple candidates, blended by how each would have fared at that lead. */
import { hourAt, profilesOf } from './profiles.js';
import { safeMargins, type PastError } from './lead-margin.js';
import { TrimmedMean, trimmedMean } from './trimmed-mean.js';

/** The hour under way, and the 24 after it. */
const LEADS = 25;
/** Leads that are scored together begin at these. */
const BANDS = [0, 1, 3, 7, 14];
const BAND_OF = Array.from({ length: LEADS }, (_, lead) => BANDS.findLastIndex((first) => first <= lead));
/** Hindcasts are made this many hours apart, which visits every hour of the day, for up to four weeks. */
const HINDCASTS = { every: 5, reach: 672, earliest: 48 };
const HALF_LIFE_HOURS = 240;
/** A candidate whose error is a tenth above the best has 30% of its weight. */
const SHARPNESS = 12;

/** How a profile's newest error carries on: it fades in about `hours`, to nothing or to the last day's error. */
const CORRECTIONS = [
  { hours: 3, lasting: 0 },
  { hours: 12, lasting: 0 },
  { hours: 3, lasting: 1 },
].map(({ hours, lasting }) => ({ lasting, fade: BAND_OF.map((_, lead) => Math.exp(-(lead + 1) / hours)) }));

const lastDay = new TrimmedMean(24);

/** How far above the profile the last few hours lay, and the last day. */
function recentErrors(logs: Float64Array, profile: Float64Array, origin: number): { latest: number; level: number } {
  let [total, weights] = [0, 0];
  for (let age = 1, weight = 1; age <= 24; age++, weight /= 3) {
    const error = hourAt(logs, origin - age) - hourAt(profile, origin - age);
    lastDay.add(error);
    if (Number.isNaN(error) || age > 6) continue;
    total += weight * error;
    weights += weight;
  }
  const level = lastDay.take() || 0;
  return { latest: weights > 0 ? total / weights : level, level };
}

/** Each candidate's forecast of each lead, from the hours before `origin`. */
function candidatesAt(logs: Float64Array, profiles: Float64Array[], origin: number): number[][] {
  return profiles.flatMap((profile) => {
    const { latest, level } = recentErrors(logs, profile, origin);
    return CORRECTIONS.map(({ lasting, fade }) =>
      fade.map((left, lead) => profile[origin + lead] + lasting * level + left * (latest - lasting * level)),
    );
  });
}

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
    const weight = 2 ** ((hindcast.origin - logs.length) / HALF_LIFE_HOURS);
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
    const weights = band.map((error) => Math.exp(-SHARPNESS * (error / Math.min(...band) - 1)));
    const total = weights.reduce((sum, weight) => sum + weight);
    return weights.map((weight) => weight / total);
  });
}

/** For each of the {@link LEADS} hours after `logs`, in logarithms. Null where too little could be checked. */
export function forecastHours(logs: Float64Array, confidence: number): { required: number; safe: number }[] | null {
  const now = logs.length;
  const profiles = profilesOf(logs, now + LEADS);
  const hindcasts: Hindcast[] = [];
  for (let origin = now - 2; origin >= Math.max(HINDCASTS.earliest, now - HINDCASTS.reach); origin -= HINDCASTS.every) {
    hindcasts.push({ origin, candidates: candidatesAt(logs, profiles, origin) });
  }
  const coming = candidatesAt(logs, profiles, now);
  const weights = weighCandidates(logs, hindcasts, coming.length);
  const blend = (candidates: number[][], lead: number): number =>
    weights[BAND_OF[lead]].reduce((sum, weight, index) => sum + weight * candidates[index][lead], 0);

  const errors: PastError[] = [];
  eachOutcome(logs, hindcasts, ({ origin, candidates }, lead, needed, weight) => {
    errors.push({ band: BAND_OF[lead], hour: origin + lead, error: needed - blend(candidates, lead), weight });
  });
  const marginAt = safeMargins(errors, BANDS.length, confidence);
  if (!marginAt) return null;
  const forecasts = BAND_OF.map((_, lead) => blend(coming, lead));
  // An hour of the day that has never been measured is taken to be like the others.
  const usual = trimmedMean(forecasts);
  if (Number.isNaN(usual)) return null;
  const highest = Math.max(...forecasts.filter(Number.isFinite));
  return forecasts.map((forecast, lead) => {
    const [required, base] = Number.isNaN(forecast) ? [usual, highest] : [forecast, forecast];
    return { required, safe: base + marginAt(BAND_OF[lead], now + lead) };
  });
}
