import type { Content } from '../../ingest/collectors/read-message.js';

export interface Entry {
  offset: number;
  value: Buffer;
  sentAt: number;
  /** Kafka deleted unread messages before this one. */
  afterLoss?: boolean;
  content?: Content;
}

/** One partition's fetched messages that are yet to be taken. */
export class PartitionBuffer {
  /** The offset after the last one fetched. */
  fetched: number;
  /** The partition's oldest offset, and the one after its newest, when the round began. */
  range = { low: 0, high: 0 };
  private entries: Entry[] = [];
  private head = 0;

  /** `offset` is the one after the last message taken. */
  constructor(
    readonly partition: number,
    public offset: number,
  ) {
    this.fetched = offset;
  }

  get waiting(): number {
    return this.entries.length - this.head;
  }

  /** Whether this round's messages are still to be fetched, so that no other partition may go on. */
  get starved(): boolean {
    return this.waiting === 0 && Math.max(this.fetched, this.range.low) < this.range.high;
  }

  /** Passes a partition that Kafka has emptied. True if messages were deleted since this reader's last one. */
  skipEmptied(): boolean {
    const { fetched, range } = this;
    if (this.waiting > 0 || range.low < range.high || range.low <= fetched) return false;
    this.offset = this.fetched = range.low;
    return fetched > 0;
  }

  push(entries: Entry[]): void {
    this.entries = this.entries.slice(this.head).concat(entries);
    this.head = 0;
  }

  /** The next message of this round. */
  peek(): Entry | undefined {
    const entry = this.entries.at(this.head);
    return entry && entry.offset < this.range.high ? entry : undefined;
  }

  last(): Entry | undefined {
    return this.entries.at(-1);
  }

  drop(): void {
    this.offset = this.entries[this.head++].offset + 1;
    if (this.waiting === 0) this.push([]);
  }
}

/**
 * The buffer whose next message is the oldest, so that a backlog is read in time order whatever the partitions' sizes.
 * A misdated message must not hold up those behind it, so it counts as no later than the buffer's last one, or than
 * the time when it was sent.
 */
export function oldestBuffer(
  buffers: PartitionBuffer[],
  timeOf: (entry: Entry) => number | undefined,
): PartitionBuffer | undefined {
  let [oldest, least]: [PartitionBuffer | undefined, number] = [undefined, Infinity];
  for (const buffer of buffers) {
    const [next, last] = [buffer.peek(), buffer.last()];
    if (!next || !last) continue;
    const time = Math.min(
      timeOf(next) ?? -Infinity,
      timeOf(last) ?? Infinity,
      next.sentAt > 0 ? next.sentAt : Infinity,
    );
    if (time < least) [oldest, least] = [buffer, time];
  }
  return oldest;
}
