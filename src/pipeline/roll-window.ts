import { filter, type OperatorFunction } from 'rxjs';
import type { HourlyMemory } from '../forecast/outlook/hourly-memory.js';
import type { CapacitySpan, PortCounters } from '../forecast/port/port.js';
import { nextBoundary } from '../forecast/schedule.js';
import type { PortFacts } from '../ingest/port-facts.js';
import type { Warning } from '../units/warning.js';
import { heldInView } from './holes.js';
import { advance, endOf } from './inbox.js';
import { pieceAround, rememberPiece } from './hours.js';
import type { History, Link, Run } from './link.js';
import { REFRESH, type Refresh } from './order-slots.js';
import type { SlotWindow } from './slot-window.js';
import { withCapacity } from './capacities.js';
import { capacityPerSlot } from './port-settings.js';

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

function snapshot(history: History, window: SlotWindow, boundary: boolean): Snapshot {
  const { notices } = history.inbox.runs.at(0) ?? history;
  return {
    history,
    counts: window.counts(),
    counters: window.counterValues(),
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

/** Moves the link's own window on, and gives its hourly memory each piece as it ends. A gap passes in one step. */
export function rollTo(link: Link, run: Run, stop: number): void {
  const { history } = link;
  const { window } = history;
  while (window.end < stop) {
    const { from, to } = pieceAround(history, window.end);
    const empty = window.measuredEnd <= from && run.first >= to;
    const first = Math.max(window.end, run.first);
    advance(window, run, Math.min(stop, empty ? run.first : to));
    if (window.end > run.first) {
      history.port = run.port ?? history.port;
      const capacity = capacityPerSlot(link.settings, history);
      if (capacity !== null)
        history.capacities = withCapacity(history.capacities, { from: first, capacity }, window.start);
    }
    if (window.end === to && window.measuredEnd > from) rememberPiece(link, from, to);
  }
}

/** The link as it stands, with the slots that wait behind a hole. It changes nothing. */
export function presentView(link: Link): Snapshot {
  const runs = link.history.inbox.runs.length > 0 ? [] : heldInView(link);
  const window = runs.length > 0 ? link.history.window.clone() : link.history.window;
  for (const run of runs) advance(window, run);
  const port = runs.findLast((run) => run.port)?.port ?? link.history.port;
  return { ...snapshot(link.history, window, false), port };
}

/** What the link's next report is on: the boundary at which its window stands, or else the present. */
export function nextSnapshot(link: Link): Snapshot {
  const { history } = link;
  return history.inbox.atBoundary ? snapshot(history, history.window, true) : presentView(link);
}

/** Moves slots from the link's inbox into its window, as far as the next boundary that needs a forecast. */
export function roll(link: Link): void {
  const { history, settings } = link;
  const { window, inbox } = history;
  while (!inbox.atBoundary && inbox.runs.length > 0) {
    const [run] = inbox.runs;
    if (window.end >= endOf(run)) {
      inbox.dropFirst();
      continue;
    }
    const boundary = nextBoundary(window.end, settings);
    rollTo(link, run, Math.min(boundary, endOf(run)));
    if (window.end < boundary) continue;
    // A horizon with nothing measured has nothing to score, and the rest of its gap passes in one step.
    if (window.measuredEnd > Math.max(0, boundary - settings.horizon)) inbox.atBoundary = true;
    else rollTo(link, run, run.first);
  }
}

/** Appends runs to the link's window by way of its inbox, and passes on the requests for a report. */
export function rollWindow(link: Link): OperatorFunction<Run[] | Refresh, Refresh> {
  return filter((event): event is Refresh => {
    if (event === REFRESH) return true;
    const { inbox, notices } = link.history;
    for (const { first, counts, counters, port } of event) inbox.add({ first, counts, counters, port, notices });
    roll(link);
    return false;
  });
}
