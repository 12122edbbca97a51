import type { Admin, Consumer, EachBatchPayload } from 'kafkajs';
import { Lane } from './lanes.js';
import type { Tally } from './tally.js';

/** A partition is fetched only while less than this waits, which with one batch bounds its memory. */
const MOST_WAITING = { messages: 2000, bytes: 2 ** 21 };

/** Keeps a lane of fetched messages for every partition of a topic. */
export class TopicReader {
  lanes: Lane[] = [];
  private readonly paused = new Map<Lane, number>();

  constructor(
    private readonly consumer: Consumer,
    private readonly admin: Admin,
    private readonly topic: string,
    private readonly tally: Tally,
  ) {}

  private async ranges(): Promise<Map<number, Lane['range']>> {
    const ranges = await this.admin.fetchTopicOffsets(this.topic);
    return new Map(ranges.map(({ partition, low, high }) => [partition, { low: Number(low), high: Number(high) }]));
  }

  async begin(offsets: Map<number, number>): Promise<void> {
    this.lanes = [...(await this.ranges())].map(([partition, range]) => {
      const saved = offsets.get(partition) ?? 0;
      if (saved > range.high) this.tally.log.warn({ partition }, 'the topic is shorter than it was; reading it again');
      return Object.assign(new Lane(partition, saved > range.high ? 0 : saved), { range });
    });
    this.seek();
  }

  /** After each join, kafkajs would go on from the group's committed offsets. */
  seek(): void {
    const { consumer, topic } = this;
    for (const { partition, fetched, range } of this.lanes) {
      consumer.seek({ topic, partition, offset: String(Math.max(fetched, range.low)) });
      consumer.resume([{ topic, partitions: [partition] }]);
    }
  }

  /** Asks where the partitions end now. That an idle one has nothing to read is known only from this. */
  async beginRound(): Promise<void> {
    const ranges = await this.ranges();
    if (ranges.size !== this.lanes.length) throw new Error('the number of partitions has changed');
    for (const lane of this.lanes) {
      lane.range = ranges.get(lane.partition) ?? lane.range;
      if (lane.offset > lane.range.high) throw new Error('the topic is shorter than it was');
    }
  }

  async receive(payload: EachBatchPayload): Promise<void> {
    const { batch } = payload;
    const lane = this.lanes.find(({ partition }) => partition === batch.partition);
    if (!lane) payload.pause();
    if (!lane || payload.isStale()) return;
    // Compaction and transactions skip offsets too, and lose nothing.
    const skipped = Number(batch.messages[0].offset) > lane.fetched;
    const lost = skipped ? ((await this.ranges()).get(lane.partition)?.low ?? 0) - lane.fetched : 0;
    if (lost > 0 && lane.fetched > 0) {
      this.tally.log.warn({ partition: lane.partition, lost }, 'Kafka deleted messages before they were read');
    }
    const entries = batch.messages
      .filter(({ offset }) => Number(offset) >= lane.fetched)
      .map(({ offset, value, timestamp }, at) => ({
        offset: Number(offset),
        value: value ?? Buffer.alloc(0),
        sentAt: Number(timestamp),
        afterLoss: lost > 0 && at === 0,
      }));
    lane.push(entries);
    this.passed(lane.partition, batch.lastOffset());
    payload.resolveOffset(batch.lastOffset());
    const bytes = entries.reduce((sum, { value }) => sum + value.length, 0);
    const most = Math.min(MOST_WAITING.messages, MOST_WAITING.bytes / (bytes / entries.length || 1));
    if (lane.waiting < most) return;
    payload.pause();
    this.paused.set(lane, most);
  }

  /** Also for a batch of transaction markers alone, which kafkajs does not hand over. */
  passed(partition: number, lastOffset: string): void {
    const lane = this.lanes.find((each) => each.partition === partition);
    if (lane) lane.fetched = Math.max(lane.fetched, Number(lastOffset) + 1);
  }

  /** Fetches again for the lanes that run low. */
  refill(): void {
    for (const [lane, most] of this.paused) {
      if (lane.waiting >= most) continue;
      this.paused.delete(lane);
      this.consumer.resume([{ topic: this.topic, partitions: [lane.partition] }]);
    }
  }

  offsets(): Map<number, number> {
    return new Map(this.lanes.map(({ partition, offset }) => [partition, offset]));
  }

  /** Tells Kafka what has been saved, for the usual lag tools. The bridge itself never starts from it. */
  commit(): Promise<void> {
    const { topic } = this;
    return this.consumer.commitOffsets(
      this.lanes.map(({ partition, offset }) => ({ topic, partition, offset: `${offset}` })),
    );
  }
}
