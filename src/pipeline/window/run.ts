import type { PortCounters } from '../../forecast/port/port.js';
import type { PortFacts } from '../../ingest/port-facts.js';
import { mapSlotValues } from '../../ingest/slot-record.js';
import type { Warning } from '../../units/warning.js';
import type { SlotWindow } from './slot-window.js';

/** Consecutive slots, from slot number `first`. */
export interface Run {
  first: number;
  counts: Float64Array;
  counters?: PortCounters;
  port?: PortFacts;
}

/** A warning that stands in the link's reports until slot number `until`. */
export interface Notice extends Warning {
  until: number;
}

export function endOf(run: Run): number {
  return run.first + run.counts.length;
}

/** Moves the window on to slot number `stop`, with the slots of `run` and any gap before it. */
export function advance(window: SlotWindow, run: Run, stop = endOf(run)): void {
  window.skipTo(Math.min(run.first, stop));
  if (stop <= window.end) return;
  const [from, to] = [window.end - run.first, stop - run.first];
  const part = (values: Float64Array): Float64Array =>
    to - from === values.length ? values : values.subarray(from, to);
  window.append(part(run.counts), run.counters && mapSlotValues(run.counters, part));
}
