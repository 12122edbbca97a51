/** Whether a refresh may carry the last whole report forward, as far as the times and the order of records can tell. */
import { createHash } from 'node:crypto';
import { HOUR_MS } from '../../forecast/outlook/hourly-memory.js';
import type { LinkFacts } from '../report.js';
import type { KeptBasis, Tracked } from '../tracked.js';
import type { Snapshot } from '../window/snapshot.js';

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
function keyOf({ history, slot, measured }: Snapshot, { notices }: LinkFacts): string {
  return [history.origin, history.slotMs, slot - measured, ...notices.map(({ code }) => code)].join();
}

export function keepBasis(value: string, snapshot: Snapshot, facts: LinkFacts): KeptBasis {
  return { value, key: keyOf(snapshot, facts), until: nextHourly(facts.link, snapshot.history.slotMs, facts.now) };
}

/** Undefined where the link's next report must be whole. */
export function basisFor(
  { basis, last, request, seenAt }: Tracked,
  snapshot: Snapshot,
  facts: LinkFacts,
): string | undefined {
  if (!basis || !last || snapshot.boundary || request?.wanted !== 'any') return undefined;
  const addedMs = facts.newest - last.newest;
  const live = addedMs > 0 && addedMs <= MOST_PACE * (seenAt - last.seenAt);
  return live && facts.now < basis.until && keyOf(snapshot, facts) === basis.key ? basis.value : undefined;
}
