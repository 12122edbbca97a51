/** Chooses a link's slot width, window and horizon from how often it is polled. */
import { SUGGESTED_SLOTS } from '../../ingest/port-facts.js';
import { DEFAULT_SETTINGS } from '../../pipeline/settings.js';
import type { Spans } from '../../pipeline/spans.js';
import type { Polls } from './client.js';
import { newestOf } from './scrapes.js';

const [HOUR_MS, DAY_MS] = [3_600_000, 86_400_000];
/** In seconds. Few, so that jitter does not change the choice; and close, so that no poll on time counts as missed. */
const WIDTHS = [
  1, 2, 3, 4, 5, 7, 10, 15, 20, 30, 45, 60, 90, 120, 180, 240, 300, 420, 600, 900, 1200, 1800, 2700, 3600,
];
const MISSED_POLL = 1.5;
/** This many intervals tell how often a target was polled at one time. */
const INTERVALS = 8;
/** An interval that was in use for this share of the history is kept readable. */
const LEAST_SHARE = 0.1;

function nearestWidth(ms: number): number {
  if (ms > HOUR_MS) return Math.min(Math.round(ms / (HOUR_MS / 2)) * (HOUR_MS / 2), DAY_MS);
  const distance = (seconds: number): number => Math.abs(Math.log((1000 * seconds) / ms));
  return 1000 * WIDTHS.reduce((best, seconds) => (distance(seconds) < distance(best) ? seconds : best));
}

/** In order of length. */
function intervalsOf(times: number[]): number[] {
  return times
    .slice(1)
    .map((time, index) => time - times[index])
    .sort((one, other) => one - other);
}

const median = (sorted: number[]): number => sorted[(sorted.length - 1) >> 1];

/** The width for polls that have lately all come too far apart for slots of `slotMs`. */
export function slowedWidth(polls: Polls[], slotMs: number): number | undefined {
  const newest = newestOf(polls);
  const latest = polls.map(({ times }) => times.slice(-INTERVALS - 1)).filter((times) => times.length > INTERVALS);
  const slowed = latest.find((times) => times.at(-1) === newest);
  if (!slowed) return undefined;
  const since = polls.map(({ times }) => intervalsOf(times.filter((time) => time >= slowed[0])));
  const allMissed = since.every(([shortest = Infinity]) => shortest > MISSED_POLL * slotMs);
  return allMissed ? nearestWidth(median(intervalsOf(slowed))) : undefined;
}

/** The longest interval in real use, since quicker polls can be added up. Undefined with fewer than three polls. */
export function slotWidth(polls: Polls[]): number | undefined {
  const timeAt = new Map<number, number>();
  for (const { times } of polls) {
    for (let first = 0; first + 2 < times.length;) {
      // The last stretch takes the rest, so that a missed poll or two cannot decide it.
      const last = first + 4 * INTERVALS < times.length ? first + 2 * INTERVALS : times.length - 1;
      const width = nearestWidth(median(intervalsOf(times.slice(first, last + 1))));
      timeAt.set(width, (timeAt.get(width) ?? 0) + width * (last - first));
      first = last;
    }
  }
  const total = [...timeAt.values()].reduce((sum, time) => sum + time, 0);
  if (total === 0) return undefined;
  const least = Math.min(LEAST_SHARE * total, Math.max(...timeAt.values()));
  const width = Math.max(...[...timeAt].flatMap(([each, time]) => (time >= least ? each : [])));
  return slowedWidth(polls, width) ?? width;
}

/** Every horizon of the loaded history costs a forecast, and one this long costs no more for quicker polls. */
const LONGEST_HORIZON = 5760;
const MOST_HORIZON_MS = 3.5 * DAY_MS;
const LEAST_WINDOW = 1024;

/**
 * A horizon of a day, or of the half days that it takes to see the default target, where those are few. A window of a
 * week, or of four horizons.
 */
export function spansFor(slotMs: number): Spans {
  const seenMs = (Math.ceil(slotMs / DEFAULT_SETTINGS.target / (DAY_MS / 2)) * DAY_MS) / 2;
  const horizonMs = seenMs <= MOST_HORIZON_MS ? Math.max(seenMs, DAY_MS) : DAY_MS;
  const horizon = Math.max(Math.min(Math.round(horizonMs / slotMs), LONGEST_HORIZON), SUGGESTED_SLOTS.leastHorizon);
  const window = Math.max(Math.round((7 * DAY_MS) / slotMs), 4 * horizon, LEAST_WINDOW);
  return { window: Math.min(window, SUGGESTED_SLOTS.most), horizon };
}
