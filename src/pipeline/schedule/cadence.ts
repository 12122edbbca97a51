/** The refresh between whole reports, which reads only a link's newest slots and needs no worker. */
import { createHash } from 'node:crypto';
import { HOUR_MS } from '../../forecast/outlook/hourly-memory.js';
import { carry, type Basis, type Carried } from '../../forecast/refresh/carry.js';
import { mostCarried, newestSlots } from '../../forecast/refresh/observe-newest.js';
import { portSettings } from '../port-settings.js';
import type { LinkFacts } from '../report.js';
import type { KeptBasis, Tracked } from '../tracked.js';
import { startOf } from '../window/hours.js';
import { newestOf, newestView, staleAt, type Snapshot } from '../window/snapshot.js';

/** What a refresh changes in the last whole report. */
export type Update = Carried & Pick<LinkFacts, 'slots' | 'newest' | 'staleAt'>;

/** Every link has a whole report, and with it a new outlook, this soon after the hour. */
const SPREAD_MS = HOUR_MS / 2;
/** Slots that come more than this many times as fast as the clock are history, which ends in a whole report. */
const MOST_PACE = 2;

/** When the link's hourly report is due after `time`. A hash of its name spreads the links' work over whole slots. */
export function nextHourly(name: string, slotMs: number, time: number): number {
  const share = createHash('sha256').update(name).digest().readUInt32BE() / 2 ** 32;
  return (Math.floor(time / HOUR_MS) + 1) * HOUR_MS + Math.floor((share * SPREAD_MS) / slotMs) * slotMs;
}

/** A hole that is filled changes slots which are not the newest, and so does a new history. */
function keyOf({ history, slot, measured, notices }: Snapshot): string {
  return JSON.stringify([history.origin, history.slotMs, slot - measured, notices]);
}

export function keepBasis(value: string, snapshot: Snapshot, facts: LinkFacts): KeptBasis {
  return { value, key: keyOf(snapshot), until: nextHourly(facts.link, snapshot.history.slotMs, facts.now) };
}

/** For a link with no job due. Null where its next report must be whole. */
export function carryForward({ link, basis, last, seenAt }: Tracked): Update | null {
  const { history } = link;
  if (!basis || !last || history.held.length > 0) return null;
  const spans = { horizon: link.settings.horizon, slotSeconds: history.slotMs / 1000 };
  const addedMs = newestOf(history) - last.newest;
  const mostMs = Math.min(MOST_PACE * (seenAt - last.seenAt), mostCarried(spans) * history.slotMs);
  if (addedMs <= 0 || addedMs > mostMs) return null;
  const view = newestView(link, newestSlots(spans));
  const { counts, slot, newest } = view;
  if (startOf(history, slot) >= basis.until || keyOf(view) !== basis.key) return null;
  const { settings, forecastSettings, port } = portSettings(link.settings, view);
  const carried = carry({ counts, port, slot, forecastSettings }, JSON.parse(basis.value) as Basis);
  return carried && { slots: view.measured, newest, staleAt: staleAt(view, settings), ...carried };
}
