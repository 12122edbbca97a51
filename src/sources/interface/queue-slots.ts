import { asColumns } from '../../forecast/classes/columns.js';
import type { SlotValues } from '../../ingest/slot-record.js';
import { advanceCounter, type Counter, newCounter } from '../../ingest/slots/counter.js';
import { type Grid, newGrid, positionOf, spread, takeSlots } from '../../ingest/slots/grid.js';
import type { QueueReading } from './queue-reader.js';

const COUNTED = ['bytes', 'packets', 'drops', 'marks'] as const;

type QueueValues = Record<'bytes' | 'packets', Float64Array> & SlotValues;
/** Drops have 32 bits, and so have packets before Linux 5.5. A fall that would need more a second is a reset. */
const WRAP_32 = { mostPerSecond: 2e8 };

/**
 * Turns readings of a queue into slots. Traffic, drops and backlog come from the same readings and are interpolated alike, so
 * that in every slot, sent + dropped + the change in backlog is what was offered.
 */
export class QueueSlots {
  private readonly grids: Grid[];
  private counters: Counter[] = [];
  /** By the number of the slot that ends with it. */
  private readonly backlogs = new Map<number, { atEnd: number; peak: number }>();
  private last?: QueueReading;
  private readonly classes = new Map<string, QueueSlots>();

  constructor(
    origin: number,
    private readonly slotMs: number,
    first = 0,
  ) {
    this.grids = COUNTED.map(() => ({ ...newGrid(origin, slotMs), first }));
  }

  add(reading: QueueReading): void {
    const { last } = this;
    const { time, root } = reading;
    this.last = reading;
    for (const [name, queue] of reading.classes ?? []) {
      const [{ origin, first }] = this.grids;
      const slots = this.classes.get(name) ?? new QueueSlots(origin, this.slotMs, first);
      this.classes.set(name, slots);
      slots.add({ ...queue, time });
    }
    if (last?.root.kind !== root.kind || last.root.handle !== root.handle) this.counters = COUNTED.map(newCounter);
    const amounts = COUNTED.map((field, at) => {
      const rules = { pollMs: this.slotMs, wrap32: field === 'bytes' ? undefined : WRAP_32 };
      return advanceCounter(this.counters[at], time, root[field] ?? 0, rules)?.amount ?? NaN;
    });
    // One counter that fell shows a new queue, whose other counters may have passed their old values already.
    if (!last || amounts.some(Number.isNaN)) return;
    amounts.forEach((amount, at) => spread(this.grids[at], last.time, time, amount));
    this.interpolateBacklog(last, reading);
  }

  /** Closes the slots before number `until`. Those that readings did not cover are NaN. */
  take(until: number): QueueValues {
    const { first } = this.grids[0];
    const [bytes, packets, drops, marks] = this.grids.map((grid) => takeSlots(grid, until, 'missing'));
    const backlog = bytes.map((_, slot) => this.backlogs.get(first + slot)?.atEnd ?? NaN);
    const peakBacklog = bytes.map((_, slot) => this.backlogs.get(first + slot)?.peak ?? NaN);
    for (const slot of this.backlogs.keys()) if (slot < until) this.backlogs.delete(slot);
    for (const name of this.classes.keys()) if (!this.last?.classes?.has(name)) this.classes.delete(name);
    const classes = asColumns([...this.classes].map(([name, slots]) => [name, slots.take(until)]));
    return {
      bytes,
      packets,
      drops,
      backlog,
      peakBacklog,
      ...(this.last?.root.marks !== undefined && { marks }),
      ...classes,
    };
  }

  private interpolateBacklog(from: QueueReading, to: QueueReading): void {
    const [begin, end] = [from, to].map(({ time }) => positionOf(this.grids[0], time));
    for (let edge = Math.ceil(begin); edge <= end && begin < end; edge++) {
      const share = (edge - begin) / (end - begin);
      const atEnd = (1 - share) * from.root.backlog + share * to.root.backlog;
      // A reading on an edge ends the slot before it, of which the next reading tells nothing.
      const peak = Math.max(from.root.backlog, to.root.backlog, to.peak ?? 0);
      if (edge > begin || !this.backlogs.has(edge - 1))
        this.backlogs.set(edge - 1, { atEnd, peak: edge > begin ? peak : NaN });
    }
  }
}
