import type { PortCounters } from '../../forecast/port/port.js';
import { mapSlotValues, columnsOf, type Column } from '../../ingest/slot-record.js';
import { byClass, isClassColumn, MOST_CLASSES } from '../../forecast/classes/columns.js';

/** A sender that keeps naming new classes must not make a window grow. */
function hasRoomFor(name: Column, counters: SlotWindow['counters']): boolean {
  return !isClassColumn(name) || byClass({ ...counters, [name]: true }).size <= MOST_CLASSES;
}

/** The most recent slots of a link, in a ring. Slots are numbered from the link's first; NaN is one not measured. */
export class SlotWindow {
  /** Single precision takes half the room, and holds most counts exactly. The first that it would round widens the ring. */
  private ring: Float32Array | Float64Array;
  /** The number of the next slot. */
  end: number;
  /** How many measured slots have been appended in all. */
  measured = 0;
  /** The number of the slot after the newest measured one; 0 with none. */
  measuredEnd = 0;
  /** The port's other counters, which move in step. Each is kept while the window holds a value of it. */
  counters: Partial<Record<Column, SlotWindow>> = {};

  /** Nothing is known of the slots before `from`. */
  constructor(
    readonly size: number,
    private readonly from = 0,
  ) {
    this.ring = new Float32Array(size);
    this.end = from;
  }

  /** The number of the oldest slot kept. */
  get start(): number {
    return Math.max(this.from, this.end - this.size);
  }

  /** NaN outside the window. */
  at(slot: number): number {
    return slot >= this.start && slot < this.end ? this.ring[slot % this.size] : NaN;
  }

  append(counts: Float64Array, counters?: PortCounters): void {
    this.appendCounters(counters, this.end + counts.length);
    let missing = 0;
    let rounded = false;
    for (let slot = 0; slot < counts.length; slot++) {
      if (Math.fround(counts[slot]) === counts[slot]) continue;
      if (Number.isNaN(counts[slot])) missing++;
      else rounded = true;
    }
    if (rounded && this.ring instanceof Float32Array) this.ring = new Float64Array(this.ring);
    const { ring, size, end } = this;
    const place = end % size;
    if (place + counts.length <= size) ring.set(counts, place);
    else for (let slot = 0; slot < counts.length; slot++) ring[(place + slot) % size] = counts[slot];
    this.end += counts.length;
    this.measured += counts.length - missing;
    if (missing === 0 && counts.length > 0) this.measuredEnd = this.end;
    else if (missing < counts.length)
      this.measuredEnd = end + counts.findLastIndex((count) => !Number.isNaN(count)) + 1;
  }

  /** Moves the other counters on to slot number `end`, with any `values` for the slots before it. */
  private appendCounters(values: PortCounters | undefined, end: number): void {
    for (const name of columnsOf(values ?? {})) {
      if (!this.counters[name] && values?.[name]?.some((value) => value >= 0) && hasRoomFor(name, this.counters))
        this.counters[name] = new SlotWindow(this.size, this.end);
    }
    for (const name of columnsOf(this.counters)) {
      const [counter, slots] = [this.counters[name], values?.[name]];
      if (slots) counter?.append(slots);
      else counter?.skipTo(end);
      if (counter && counter.measuredEnd <= counter.start) Reflect.deleteProperty(this.counters, name);
    }
  }

  /** Copies of the other counters, slot for slot with {@link counts}. */
  counterValues(first = this.start): PortCounters {
    return mapSlotValues(this.counters, (counter) => counter.counts(first, new Float64Array(this.end - first)));
  }

  /** Marks the slots before `slot` as not measured, at a cost bounded by the window however long the gap. */
  skipTo(slot: number): void {
    if (slot <= this.end) return;
    this.appendCounters(undefined, slot);
    for (let skipped = Math.max(this.end, slot - this.size); skipped < slot; skipped++) {
      this.ring[skipped % this.size] = NaN;
    }
    this.end = slot;
  }

  /** Fills `counts` with the slots from number `first` on, NaN outside the window. By default, a copy of the window. */
  counts(first = this.start, counts: Float64Array = new Float64Array(this.end - first)): Float64Array {
    const [from, to] = [Math.max(first, this.start), Math.min(first + counts.length, this.end)];
    if (to - from < counts.length) counts.fill(NaN);
    if (to <= from) return counts;
    const place = from % this.size;
    const older = this.ring.subarray(place, place + to - from);
    counts.set(older, from - first);
    if (older.length < to - from)
      counts.set(this.ring.subarray(0, to - from - older.length), from - first + older.length);
    return counts;
  }

  /** A window of another size, with the newest slots that fit. */
  resized(size: number): SlotWindow {
    const window = new SlotWindow(size, this.start);
    window.append(this.counts());
    const counters = mapSlotValues(this.counters, (counter) => counter.resized(size));
    return Object.assign(window, { measured: this.measured, measuredEnd: this.measuredEnd, counters });
  }

  clone(): SlotWindow {
    const { end, measured, measuredEnd } = this;
    const copy = Object.assign(new SlotWindow(this.size, this.from), { end, measured, measuredEnd });
    copy.ring = this.ring.slice();
    copy.counters = mapSlotValues(this.counters, (counter) => counter.clone());
    return copy;
  }
}
