import { map, type OperatorFunction } from 'rxjs';
import type { SlotRecord } from '../../ingest/slot-record.js';
import { release } from './holes.js';
import type { Link } from '../link.js';
import type { Run } from '../window/run.js';
import { placeRecord, type Reject } from './place-record.js';

/** Asks for a report on the link as it stands, at a boundary or between two. */
export const REFRESH = 'refresh';
export type Refresh = typeof REFRESH;

/** Turns a link's records, in any order and with repeats, into runs of slots in time order. Only a hole waits. */
export function orderSlots(link: Link, reject: Reject): OperatorFunction<SlotRecord | Refresh, Run[] | Refresh> {
  // Each record is placed against the window, so what follows must take the runs before the next record comes.
  return map((event) => {
    if (event === REFRESH) return event;
    placeRecord(link, event, reject);
    return release(link);
  });
}
