import type { HourlyMemory } from '../../forecast/outlook/hourly-memory.js';
import type { CapacitySpan, PortCounters } from '../../forecast/port/port.js';
import type { PortFacts } from '../../ingest/port-facts.js';
import type { Warning } from '../../units/warning.js';
import type { History, Link } from '../link.js';
import { heldInView } from '../order/holes.js';
import type { LinkSettings } from '../settings.js';
import { advance } from './run.js';
import type { SlotWindow } from './slot-window.js';

/** A link's window at one moment, apart from the window itself, which moves on. */
export interface Snapshot {
  history: History;
  counts: Float64Array;
  counters: PortCounters;
  port: PortFacts | undefined;
  capacities: CapacitySpan[];
  hours: HourlyMemory;
  /** How many slots have passed, and how many of them were measured. */
  slot: number;
  measured: number;
  /** When the newest measured slot ends, in epoch milliseconds; when the link began, if none was measured. */
  newest: number;
  notices: Warning[];
  boundary: boolean;
}

export function newestOf(history: History, window = history.window): number {
  return history.origin + window.measuredEnd * history.slotMs;
}

/** The next slot cannot be sent before it has ended, and collectors often hold one more. */
export function staleAt({ newest, history }: Snapshot, { staleAfter }: LinkSettings): number {
  return newest + 2 * history.slotMs + staleAfter;
}

function snapshot(history: History, window: SlotWindow, boundary: boolean, first = window.start): Snapshot {
  const { notices } = history.inbox.runs.at(0) ?? history;
  return {
    history,
    counts: window.counts(first),
    counters: window.counterValues(first),
    port: history.port,
    capacities: history.capacities,
    hours: history.hours,
    slot: window.end,
    measured: window.measured,
    newest: newestOf(history, window),
    notices: notices.filter(({ until }) => until > window.end).map(({ code, message }) => ({ code, message })),
    boundary,
  };
}

/** The link as it stands, with the slots that wait behind a hole. It changes nothing. */
export function presentView(link: Link): Snapshot {
  const runs = link.history.inbox.runs.length > 0 ? [] : heldInView(link);
  const window = runs.length > 0 ? link.history.window.clone() : link.history.window;
  for (const run of runs) advance(window, run);
  const port = runs.findLast((run) => run.port)?.port ?? link.history.port;
  return { ...snapshot(link.history, window, false), port };
}

/** The newest `slots` of the link's window alone. */
export function newestView({ history }: Link, slots: number): Snapshot {
  const { window } = history;
  return snapshot(history, window, false, Math.max(window.end - slots, window.start));
}

/** What the link's next report is on: the boundary at which its window stands, or else the present. */
export function nextSnapshot(link: Link): Snapshot {
  const { history } = link;
  return history.inbox.atBoundary ? snapshot(history, history.window, true) : presentView(link);
}
