/** Finds bursts that began to come at a fixed interval, as when a backup is scheduled. */
import { WEEK_HOURS } from '../outlook/hourly-memory.js';
import { hourAt } from '../outlook/profiles.js';
import { medianAt, upTo } from './median.js';

const PERIODS = [2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 24];
/** An hour speaks for a burst if it stands out more than all but this share of the first days' hours did. */
const USUAL_SHARE = 0.17;
/** No hour counts as rarer than this, so that it takes six bursts or more. */
const RAREST = 0.02;
/** The log-likelihood ratio at which a run of bursts is no chance. */
const LEAST_EVIDENCE = 12;
/** Of a burst over the hours beside it. */
const LEAST_RISE = Math.log(1.08);
/** The link's ways must be known for this long before a burst can be new. */
const KNOWN_HOURS = 96;
const MOST_FOUND = 3;

/** A burst in every `hours`th hour from index `first` to `last`. */
export interface Period {
  hours: number;
  first: number;
  last: number;
}

export function indexesOf({ hours, first, last }: Period): number[] {
  return upTo(Math.floor((last - first) / hours) + 1).map((at) => first + at * hours);
}

/** The share of the `ascending` values that reach `least`. */
function shareFrom(ascending: Float64Array, least: number): number {
  let [low, high] = [0, ascending.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (ascending[middle] < least) low = middle + 1;
    else high = middle;
  }
  return 1 - low / ascending.length;
}

/** The stretch of one phase with the most evidence, by Kadane's method. */
function bestRun(evidence: Float64Array, hours: number, phase: number): Period & { total: number } {
  let best = { hours, first: 0, last: 0, total: 0 };
  for (let hour = phase, first = phase, total = 0; hour < evidence.length; hour += hours) {
    if (total <= 0) [first, total] = [hour, 0];
    total += evidence[hour];
    if (total > best.total) best = { hours, first, last: hour, total };
  }
  return best;
}

/** A run may begin or end with hours that stood out by chance, and far less than the bursts do. */
function trimmed(rises: Float64Array, period: Period): Period {
  const hours = indexesOf(period);
  const least = medianAt(hours, (hour) => rises[hour]) / 2;
  const votes = rises.map((rise) => (rise > least ? 1 : rise <= least ? -1 : 0));
  const { first, last } = bestRun(
    votes.fill(-1, 0, period.first).fill(-1, period.last + 1),
    period.hours,
    period.first,
  );
  return { ...period, first, last };
}

/** Each burst is far above what its hour of the day was in the week before the first. */
function isNew(rises: Float64Array, period: Period): boolean {
  const before = upTo(24).map((hour) => {
    const newest = hour + 24 * Math.floor((period.first - 1 - hour) / 24);
    return medianAt(upTo(7), (day) => hourAt(rises, newest - 24 * day));
  });
  const hours = indexesOf(period);
  const gain = medianAt(hours, (hour) => rises[hour] - before[hour % 24]);
  return period.first >= KNOWN_HOURS && gain > Math.max(LEAST_RISE, 0.7 * medianAt(hours, (hour) => rises[hour]));
}

/** In hourly `logs`, of which NaN is not known. The clearest first. */
export function newPeriods(logs: Float64Array): Period[] {
  const rises = logs.map((log, hour) => log - (hourAt(logs, hour - 1) + hourAt(logs, hour + 1)) / 2);
  const usual = rises
    .filter((rise) => !Number.isNaN(rise))
    .slice(0, WEEK_HOURS)
    .sort();
  const evidence = rises.map((rise) => {
    const share = shareFrom(usual, rise - 1e-3);
    return Number.isNaN(rise) ? 0 : Math.log(USUAL_SHARE / Math.max(share, RAREST));
  });
  const found: Period[] = [];
  for (let round = 0; round < MOST_FOUND; round++) {
    const runs = PERIODS.flatMap((hours) => upTo(hours).map((phase) => bestRun(evidence, hours, phase)));
    const { total, ...period } = runs.reduce((best, run) => (run.total > best.total ? run : best));
    if (total < LEAST_EVIDENCE) break;
    const bursts = trimmed(rises, period);
    if (isNew(rises, bursts)) found.push(bursts);
    // A burst may reach into the hour beside it.
    for (const hour of indexesOf(period)) evidence.fill(Math.log(USUAL_SHARE), Math.max(hour - 1, 0), hour + 2);
  }
  return found;
}
