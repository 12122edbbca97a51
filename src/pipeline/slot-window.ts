/** The most recent slots of a link, in a ring. Slots are numbered from the link's first; NaN is one not measured. */
export class SlotWindow {
  private readonly ring: Float64Array;
  /** The number of the next slot. */
  end: number;
  /** How many measured slots have been appended in all. */
  measured = 0;
  /** The number of the slot after the newest measured one; 0 with none. */
  measuredEnd = 0;

  /** Nothing is known of the slots before `from`. */
  constructor(
    readonly size: number,
    private readonly from = 0,
  ) {
    this.ring = new Float64Array(size);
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

  append(counts: Float64Array): void {
    let place = this.end % this.size;
    for (const count of counts) {
      this.ring[place] = count;
      if (++place === this.size) place = 0;
      this.end++;
      if (Number.isNaN(count)) continue;
      this.measured++;
      this.measuredEnd = this.end;
    }
  }

  /** Marks the slots before `slot` as not measured, at a cost bounded by the window however long the gap. */
  skipTo(slot: number): void {
    for (let skipped = Math.max(this.end, slot - this.size); skipped < slot; skipped++) {
      this.ring[skipped % this.size] = NaN;
    }
    this.end = Math.max(this.end, slot);
  }

  /** A copy of the window's slots, oldest first. */
  counts(): Float64Array {
    const counts = new Float64Array(this.end - this.start);
    const older = this.ring.subarray(this.start % this.size).subarray(0, counts.length);
    counts.set(older);
    counts.set(this.ring.subarray(0, counts.length - older.length), older.length);
    return counts;
  }

  clone(): SlotWindow {
    const { end, measured, measuredEnd } = this;
    const copy = Object.assign(new SlotWindow(this.size, this.from), { end, measured, measuredEnd });
    copy.ring.set(this.ring);
    return copy;
  }
}
