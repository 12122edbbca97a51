/** When a link is refreshed between its boundaries, and when it expires. */
import { nextBoundary } from '../../forecast/schedule.js';
import type { Link } from '../link.js';
import { isDue, type LastReport, type Links, type Tracked } from '../tracked.js';
import { newestOf } from '../window/snapshot.js';

export interface Tick {
  type: 'tick';
  /** By the host's clock. */
  epoch: number;
  /** For how long there have been unread records; null with none. */
  lagMs: number | null;
  refreshEvery: number;
  expireAfter: number;
}

/** A link with no forecast yet is looked at more often, so that its first one comes at once. */
const WARM_UP_REFRESH_MS = 1000;
/** As a share of the time between refreshes. */
const BOUNDARY_WAIT = 0.25;
/** A link has fallen silent after this many of its usual times between refreshes. */
const SILENT_AFTER = 2;
/**
 * With unread records for this long, refreshes are spaced this many times as far apart: they would only add to the lag.
 * A shorter lag costs the forecasts less freshness than a skipped refresh would.
 */
const LAGGING = { afterMs: 10_000, spacing: 3 };

/** Refreshes run on the thread that answers requests, so any more wait for the next tick. */
const MOST_A_TICK = 500;

/** Whether the link's report is stale and a new one would not be, as when its history has just been loaded. */
function hasCaughtUp({ history }: Link, { staleAt, newest }: LastReport, epoch: number): boolean {
  return staleAt <= epoch && epoch < staleAt + (newestOf(history) - newest);
}

function dueAt({ link, last, records, covered, seenAt }: Tracked, { epoch, lagMs, refreshEvery }: Tick): number {
  const spacing = (lagMs ?? 0) > LAGGING.afterMs ? LAGGING.spacing : 1;
  // With no new slot to carry it over, this report is whole.
  if (covered === records) return seenAt + SILENT_AFTER * Math.max(spacing * refreshEvery, last?.carriedMs ?? Infinity);
  if (!last || hasCaughtUp(link, last, epoch)) return 0;
  const every = Math.min(spacing * refreshEvery, link.settings.staleAfter / 2);
  if (last.warmingUp) return last.at + Math.min(every, WARM_UP_REFRESH_MS);
  // A boundary that is about to bring a report is worth a short wait.
  const { window, slotMs } = link.history;
  const toBoundary = (nextBoundary(window.end, link.settings) - window.end) * slotMs;
  return last.at + every * (toBoundary < BOUNDARY_WAIT * every ? 1 + BOUNDARY_WAIT : 1);
}

/** The links that have new slots and an old report, or have fallen silent on a carried one, oldest first. */
export function toRefresh(links: Links, tick: Tick, now: number): Tracked[] {
  const due: { tracked: Tracked; at: number }[] = [];
  for (const tracked of links.values()) {
    const at = dueAt(tracked, tick);
    if (at <= now && !isDue(tracked)) due.push({ tracked, at });
  }
  return due
    .sort((one, other) => one.at - other.at)
    .slice(0, MOST_A_TICK)
    .map(({ tracked }) => tracked);
}

/** The links that have long been silent. None is while records are unread, as its next may be among them. */
export function toExpire(links: Links, { lagMs, expireAfter }: Tick, now: number): Tracked[] {
  const silent: Tracked[] = [];
  for (const tracked of lagMs === null ? links.values() : [])
    if (now - tracked.seenAt >= expireAfter) silent.push(tracked);
  return silent.filter(
    ({ seenAt, link: { history } }) => now - seenAt >= expireAfter + history.slotMs && history.inbox.size === 0,
  );
}
