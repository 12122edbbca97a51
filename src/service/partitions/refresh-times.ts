import { nextBoundary } from '../../forecast/schedule.js';
import type { Link } from '../../pipeline/link.js';
import { newestOf } from '../../pipeline/window/snapshot.js';
import type { Figures } from '../metrics/link-collectors.js';

/** What a partition knows of a link beside its state. */
export interface TrackedLink {
  link: Link;
  /** By the monotonic clock: when its last record arrived, and the last that found no boundary waiting for a forecast. */
  seenAt: number;
  rolledAt: number;
  /** When its last report was made, or the window reached the boundary that the report is on. */
  reportedAt: number;
  /** Whether a record has arrived since the last refresh was asked for. */
  behind: boolean;
  published?: Figures;
}

/** A link with no forecast yet is looked at more often, so that its first one comes at once. */
const WARM_UP_REFRESH_MS = 1000;
/** As a share of the time between refreshes. */
const BOUNDARY_WAIT = 0.25;
/**
 * With unread records for this long, refreshes are spaced this many times as far apart: they would only add to the lag.
 * A shorter lag costs the forecasts less freshness than a skipped refresh would.
 */
const LAGGING = { afterMs: 10_000, spacing: 3 };

export function startTracking(link: Link, seenAt: number): TrackedLink {
  return { link, seenAt, rolledAt: 0, reportedAt: 0, behind: true };
}

export function isWarmingUp({ published }: TrackedLink): boolean {
  return !published || published.content.state === 'warming-up';
}

/** Whether the link's report is stale and a new one would not be, as when its history has just been loaded. */
function hasCaughtUp({ history }: Link, { staleAt, newest }: Figures, now: number): boolean {
  return staleAt <= now && now < staleAt + (newestOf(history) - newest);
}

/** When the link's next refresh is due, on a partition that has had unread records for `lagMs`. `now` is by the host's clock. */
export function dueAt(tracked: TrackedLink, refreshEvery: number, lagMs: number, now: number): number {
  const { link, published, reportedAt } = tracked;
  if (!published || hasCaughtUp(link, published, now)) return 0;
  const spacing = lagMs > LAGGING.afterMs ? LAGGING.spacing : 1;
  const every = Math.min(spacing * refreshEvery, link.settings.staleAfter / 2);
  if (isWarmingUp(tracked)) return reportedAt + Math.min(every, WARM_UP_REFRESH_MS);
  // A boundary that is about to bring a report is worth a short wait.
  const { window, slotMs } = link.history;
  const toBoundary = (nextBoundary(window.end, link.settings) - window.end) * slotMs;
  return reportedAt + every * (toBoundary < BOUNDARY_WAIT * every ? 1 + BOUNDARY_WAIT : 1);
}
