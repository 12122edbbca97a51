import { concatAll, filter, map, pipe, type OperatorFunction } from 'rxjs';
import type { PortCounters } from '../forecast/port/port.js';
import { nextBoundary } from '../forecast/schedule.js';
import type { PortFacts } from '../ingest/port-facts.js';
import { mapSlotValues } from '../ingest/slot-record.js';
import type { Warning } from '../units/warning.js';
import { endOf, heldInView } from './holes.js';
import type { History, Link, Run } from './link.js';
import { REFRESH, type Refresh } from './order-slots.js';
import type { SlotWindow } from './slot-window.js';

/** A link's window at one moment, apart from the window itself, which moves on. */
export interface Snapshot {
  history: History;
  counts: Float64Array;
  counters: PortCounters;
  port: PortFacts | undefined;
  /** How many slots have passed, and how many of them were measured. */
  slot: number;
  measured: number;
  /** When the newest measured slot ends, in epoch milliseconds; when the link began, if none was measured. */
  newest: number;
  notices: Warning[];
  boundary: boolean;
}

function snapshot(history: History, window: SlotWindow, boundary: boolean): Snapshot {
  return {
    history,
    counts: window.counts(),
    counters: window.counterValues(),
    port: history.port,
    slot: window.end,
    measured: window.measured,
    newest: history.origin + window.measuredEnd * history.slotMs,
    notices: history.notices.filter(({ until }) => until > window.end).map(({ code, message }) => ({ code, message })),
    boundary,
  };
}

/** Moves the window on to slot number `stop`, with the slots of `run` and any gap before it. */
function advance(window: SlotWindow, run: Run, stop: number): void {
  window.skipTo(Math.min(run.first, stop));
  if (stop <= window.end) return;
  const part = (values: Float64Array): Float64Array => values.subarray(window.end - run.first, stop - run.first);
  window.append(part(run.counts), run.counters && mapSlotValues(run.counters, part));
}

/** The link as it stands, with the slots that wait behind a hole. It changes nothing. */
export function presentView(link: Link): Snapshot {
  const runs = heldInView(link);
  const window = runs.length > 0 ? link.history.window.clone() : link.history.window;
  for (const run of runs) advance(window, run, endOf(run));
  const port = runs.findLast((run) => run.port)?.port ?? link.history.port;
  return { ...snapshot(link.history, window, false), port };
}

function roll({ history, settings }: Link, runs: Run[]): Snapshot[] {
  const { window } = history;
  const snapshots: Snapshot[] = [];
  for (const run of runs) {
    while (window.end < endOf(run)) {
      const boundary = nextBoundary(window.end, settings);
      advance(window, run, Math.min(boundary, endOf(run)));
      if (window.end > run.first) history.port = run.port ?? history.port;
      if (window.end < boundary) continue;
      // A horizon with nothing measured has nothing to score, and the rest of its gap passes in one step.
      if (window.measuredEnd > Math.max(0, boundary - settings.horizon))
        snapshots.push(snapshot(history, window, true));
      else window.skipTo(run.first);
    }
  }
  return snapshots;
}

/** Appends runs to the link's window, and emits a snapshot at each horizon boundary and for each refresh. */
export function rollWindow(link: Link): OperatorFunction<Run[] | Refresh, Snapshot> {
  return pipe(
    map((event) => (event === REFRESH ? [presentView(link)] : roll(link, event))),
    // Most records reach no boundary, and even an empty list would cost a subscription.
    filter((snapshots) => snapshots.length > 0),
    concatAll(),
  );
}
