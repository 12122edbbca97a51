import type { AssessJob } from '../assess.js';
import { recoverOffered } from '../port/offered.js';
import { OFFERED, portFrom } from '../port/port.js';
import { describeChange, type Change } from './changes.js';
import type { LinkEvent } from './event.js';
import { loggedEvents, logSlots, type EventLog } from './log.js';

/** A link's log, and how many of the window's newest slots, which begin at `start`, have yet to enter it. */
export interface Logged {
  log: EventLog;
  slots: number;
  start: number;
}

/** All of a link's events up to the end of its window, by their starts. */
export function linkEvents(
  { counts, port = OFFERED, forecastSettings: settings }: Pick<AssessJob, 'counts' | 'port' | 'forecastSettings'>,
  { log, slots, start }: Logged,
  changes: Change[],
): LinkEvent[] {
  const first = counts.length - slots;
  const newest = recoverOffered(counts.subarray(first), portFrom(port, first), settings);
  return [
    ...loggedEvents(logSlots(log, newest, start, settings), port.unit, settings.slotSeconds),
    ...changes.map((change) => describeChange(change, port.unit)),
  ].sort((one, other) => one.start - other.start);
}
