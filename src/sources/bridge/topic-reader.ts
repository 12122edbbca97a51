import type { Batch, GroupConsumer } from '../../kafka/consumer.js';
import type { OffsetRange } from '../../kafka/topic.js';
import { PartitionBuffer } from './partition-buffer.js';
import type { MessageCounters } from './message-counters.js';

/** A partition is fetched only while less than this waits, which with one batch bounds its memory. */
const MOST_WAITING = { messages: 2000, bytes: 2 ** 21 };

/** Keeps a buffer of fetched messages for every partition of a topic. */
export class TopicReader {
  buffers: PartitionBuffer[] = [];
  /** Whether the saved offsets are those of an earlier topic of this name. */
  topicIsNew = false;
  private readonly paused = new Map<PartitionBuffer, number>();

  constructor(
    private readonly consumer: GroupConsumer,
    private readonly counters: MessageCounters,
  ) {}

  /** A link's messages may be on any partition, so with one of them silent every count could be short. */
  private async ranges(): Promise<Map<number, OffsetRange>> {
    const { partitions, ranges } = await this.consumer.offsets();
    const silent = partitions.filter((partition) => !ranges.has(partition));
    if (silent.length > 0) throw new Error(`partition ${silent.join(', ')} has no leader that answers`);
    return ranges;
  }

  async begin(savedOffsets: Map<number, number>): Promise<void> {
    if (this.topicIsNew) this.counters.log.warn('the topic is not the one that was read before; reading it again');
    const offsets = this.topicIsNew ? new Map<number, number>() : savedOffsets;
    this.buffers = [...(await this.ranges())].map(([partition, range]) => {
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
    const ranges = await this.ranges();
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
    const skipped = batch.messages[0].offset - batch.messages[0].compacted > buffer.fetched;
    const lost = skipped ? ((await this.ranges()).get(buffer.partition)?.low ?? 0) - buffer.fetched : 0;
    if (lost > 0 && buffer.fetched > 0) {
      this.counters.log.warn({ partition: buffer.partition, lost }, 'Kafka deleted messages before they were read');
    }
    const entries = batch.messages
      .filter(({ offset }) => offset >= buffer.fetched)
      .map(({ offset, value, timestamp, compacted }, at) => ({
        offset,
        value,
        sentAt: timestamp,
        afterLoss: compacted > 0 || (lost > 0 && at === 0),
      }));
    if (batch.messages.some(({ compacted }) => compacted > 0)) {
      const message = "compaction removed messages before they were read; set the topic's cleanup.policy to delete";
      this.counters.reportError('compacted', { partition: buffer.partition }, message);
    }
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

  /** The messages still to take, of those that the topic held when the round began. */
  lag(): number {
    const unread = ({ waiting, fetched, offset, range }: PartitionBuffer): number =>
      Math.max(0, range.high - Math.max(waiting > 0 ? offset : fetched, range.low));
    return this.buffers.reduce((sum, buffer) => sum + unread(buffer), 0);
  }

  offsets(): Map<number, number> {
    return new Map(this.buffers.map(({ partition, offset }) => [partition, offset]));
  }

  /** Tells Kafka what has been saved, for the usual lag tools. The bridge itself never starts from it. */
  commit(): Promise<void> {
    return this.consumer.commit(this.offsets());
  }
}
