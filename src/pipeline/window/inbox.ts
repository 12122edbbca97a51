import { mapSlotValues, columnsOf } from '../../ingest/slot-record.js';
import { advance, endOf, type Notice, type Run } from './run.js';
import type { SlotWindow } from './slot-window.js';

/** A run with the notices that stood when it was released, which are those that its boundaries must see. */
export interface Released extends Run {
  notices: Notice[];
}

/** Short runs are joined up to this length, so that history sent a slot at a time takes no more room. */
const JOINED_SLOTS = 256;
/** What a run takes in memory beside its values, as a number of values. */
const RUN_OVERHEAD = 64;

function countersIn({ counters }: Run): string[] {
  return columnsOf(counters ?? {});
}

function sizeOf(run: Run): number {
  return RUN_OVERHEAD + run.counts.length * (run.counters ? 1 + countersIn(run).length : 1);
}

function canJoin(earlier: Released, later: Released): boolean {
  const kindOf = (run: Released): string => JSON.stringify([run.port, run.notices, countersIn(run)]);
  const short = endOf(later) - earlier.first <= JOINED_SLOTS;
  return short && later.first === endOf(earlier) && kindOf(earlier) === kindOf(later);
}

function join(earlier: Released, later: Released): Released {
  const both = (head: Float64Array, tail: Float64Array = new Float64Array()): Float64Array => {
    const values = new Float64Array(head.length + tail.length);
    values.set(head);
    values.set(tail, head.length);
    return values;
  };
  const counters =
    earlier.counters && mapSlotValues(earlier.counters, (head, name) => both(head, later.counters?.[name]));
  return { ...earlier, counts: both(earlier.counts, later.counts), counters };
}

/**
 * The slots that are in order and have yet to enter the window, which stands still at a boundary until that has its
 * forecast. So a link can be saved at any moment, however far behind its records it is.
 */
export class Inbox {
  /** The room that the runs take, in values of 8 bytes. */
  size: number;
  private ahead: SlotWindow | undefined;

  constructor(
    /** Each ends after the one before. None is changed in place. */
    readonly runs: Released[] = [],
    /** Whether the window stands at a boundary, to which the first run brought it. */
    public atBoundary = false,
  ) {
    this.size = runs.reduce((total, run) => total + sizeOf(run), 0);
  }

  add(run: Released): void {
    const last = this.runs.at(-1);
    if (last && endOf(run) <= endOf(last)) return;
    if (this.ahead) advance(this.ahead, run);
    if (last && canJoin(last, run)) {
      this.runs[this.runs.length - 1] = join(last, run);
      this.size -= RUN_OVERHEAD;
    } else {
      this.runs.push(run);
    }
    this.size += sizeOf(run);
  }

  dropFirst(): void {
    const run = this.runs.shift();
    if (run) this.size -= sizeOf(run);
    if (this.runs.length === 0) this.ahead = undefined;
  }

  /** The link's `window` as it will be once the inbox is empty. New records are placed against this. */
  after(window: SlotWindow): SlotWindow {
    if (this.runs.length === 0) return window;
    if (this.ahead?.size === window.size) return this.ahead;
    this.ahead = window.clone();
    for (const run of this.runs) advance(this.ahead, run);
    return this.ahead;
  }
}
