import type { Batch, GroupConsumer } from '../../kafka/consumer.js';
import { PartitionBuffer } from './partition-buffer.js';
import type { MessageCounters } from './message-counters.js';

/** A partition is fetched only while less than this waits, which with one batch bounds its memory. */
const MOST_WAITING = { messages: 2000, bytes: 2 ** 21 };

/** Keeps a buffer of fetched messages for every partition of a topic. */
export class TopicReader {
  buffers: PartitionBuffer[] = [];
  private readonly paused = new Map<PartitionBuffer, number>();

  constructor(
    private readonly consumer: GroupConsumer,
    private readonly counters: MessageCounters,
  ) {}

  async begin(offsets: Map<number, number>): Promise<void> {
    this.buffers = [...(await this.consumer.offsetRanges())].map(([partition, range]) => {
      const saved = offsets.get(partition) ?? 0;
      if (saved > range.high)
        this.counters.log.warn({ partition }, 'the topic is shorter than it was; reading it again');
      return Object.assign(new PartitionBuffer(partition, saved > range.high ? 0 : saved), { range });
    });
    this.seek();
  }

  /** After each join, kafkajs would go on from the group's committed offsets. */
  seek(): void {
    for (const { partition, fetched, range } of this.buffers)
      this.consumer.readFrom(partition, Math.max(fetched, range.low));
  }

  /** Asks where the partitions end now. That an idle one has nothing to read is known only from this. */
  async beginRound(): Promise<void> {
    const ranges = await this.consumer.offsetRanges();
    if (ranges.size !== this.buffers.length) throw new Error('the number of partitions has changed');
    for (const buffer of this.buffers) {
      buffer.range = ranges.get(buffer.partition) ?? buffer.range;
      if (buffer.offset > buffer.range.high) throw new Error('the topic is shorter than it was');
    }
  }

  async receive(batch: Batch): Promise<void> {
    const buffer = this.buffers.find(({ partition }) => partition === batch.partition);
    if (!buffer) batch.pause();
    if (!buffer || batch.isStale()) return;
    // Compaction and transactions skip offsets too, and lose nothing.
    const skipped = batch.messages[0].offset > buffer.fetched;
    const lost = skipped ? ((await this.consumer.offsetRanges()).get(buffer.partition)?.low ?? 0) - buffer.fetched : 0;
    if (lost > 0 && buffer.fetched > 0) {
      this.counters.log.warn({ partition: buffer.partition, lost }, 'Kafka deleted messages before they were read');
    }
    const entries = batch.messages
      .filter(({ offset }) => offset >= buffer.fetched)
      .map(({ offset, value, timestamp }, at) => ({
        offset,
        value,
        sentAt: timestamp,
        afterLoss: lost > 0 && at === 0,
      }));
    buffer.push(entries);
    this.passed(buffer.partition, batch.lastOffset);
    batch.resolve(batch.lastOffset);
    const bytes = entries.reduce((sum, { value }) => sum + value.length, 0);
    const most = Math.min(MOST_WAITING.messages, MOST_WAITING.bytes / (bytes / entries.length || 1));
    if (buffer.waiting < most) return;
    batch.pause();
    this.paused.set(buffer, most);
  }

  /** Also for a batch of transaction markers alone, which kafkajs does not hand over. */
  passed(partition: number, lastOffset: number): void {
    const buffer = this.buffers.find((each) => each.partition === partition);
    if (buffer) buffer.fetched = Math.max(buffer.fetched, lastOffset + 1);
  }

  /** Fetches again for the buffers that run low. */
  refill(): void {
    for (const [buffer, most] of this.paused) {
      if (buffer.waiting >= most) continue;
      this.paused.delete(buffer);
      this.consumer.resume(buffer.partition);
    }
  }

  offsets(): Map<number, number> {
    return new Map(this.buffers.map(({ partition, offset }) => [partition, offset]));
  }

  /** Tells Kafka what has been saved, for the usual lag tools. The bridge itself never starts from it. */
  commit(): Promise<void> {
    return this.consumer.commit(this.offsets());
  }
}
