import type { Batch, GroupConsumer } from '../../kafka/consumer.js';
import type { OffsetRange, TopicDescription } from '../../kafka/topic.js';
import type { Dependencies } from '../dependencies.js';
import type { Partition } from '../partitions/partition.js';

const FRESH_MS = 15_000;

/** Compares the partitions' own offsets with Kafka's: where to start, what was lost, and how far behind they are. */
export class Offsets {
  /** Every partition of the topic. */
  partitions: number[] = [];
  private offline: number[] = [];
  /** As of the last answer, which lacks the partitions whose leaders gave none. */
  private ranges = new Map<number, OffsetRange>();
  private readAt = -Infinity;
  private readonly committed = new WeakMap<Partition, number | null>();
  private readonly countedUpTo = new WeakMap<Partition, number>();
  /** The offsets that partitions had saved in an earlier topic of this name. */
  private readonly former = new Map<number, number>();

  constructor(
    private readonly consumer: GroupConsumer,
    private readonly dependencies: Dependencies,
  ) {}

  /** Binds the saved state to the topic that is about to be read. */
  bind(topic: TopicDescription): void {
    this.partitions = topic.partitions.map(({ partitionId }) => partitionId);
    this.dependencies.store.bind(topic, (partition, offset) => this.former.set(partition, offset ?? 0));
  }

  async refresh(): Promise<void> {
    const { partitions, offline, ranges } = await this.consumer.offsets();
    if (offline.some((id) => !this.offline.includes(id)))
      this.dependencies.reportError('offline', { partitions: offline }, 'partitions have no leader; their links wait');
    Object.assign(this, { partitions, offline, ranges });
    this.readAt = performance.now();
  }

  isOffline({ id }: Partition): boolean {
    return this.offline.includes(id);
  }

  areFresh(): boolean {
    return performance.now() - this.readAt < FRESH_MS;
  }

  /** Whether the partition's leader gave its offsets when it was last asked. */
  areKnown({ id }: Partition): boolean {
    return this.ranges.has(id) && this.areFresh();
  }

  /** Undefined where it is not known: an old figure would show a broker that has gone as no lag. */
  lagOf({ id, offset }: Partition): number | undefined {
    const range = this.ranges.get(id);
    if (!range || offset === null || !this.areFresh()) return undefined;
    return Math.max(0, range.high - Math.max(offset, range.low));
  }

  private rangeOf({ id }: Partition): OffsetRange {
    const range = this.ranges.get(id);
    if (!range) throw new Error(`Kafka gave no offsets for partition ${id}`);
    return range;
  }

  /** Gives the partition an offset that Kafka can serve, and says so where that is not the one it had. */
  async settleStart(partition: Partition): Promise<void> {
    const { log } = this.dependencies;
    const { low, high } = this.rangeOf(partition);
    const former = this.former.get(partition.id);
    if (!partition.placed && former === undefined) await this.noteRebuild(partition, low);
    this.former.delete(partition.id);
    partition.placed = true;
    partition.offset ??= low;
    const saved = former ?? partition.offset;
    if (former !== undefined || saved > high) {
      const what = saved > high ? 'is shorter than it was' : 'is not the one that was read before';
      log.warn({ partition: partition.id, saved, high }, `the topic ${what}; reading it again`);
      partition.offset = low;
    }
    this.countLost(partition, low);
  }

  /** Only what was saved is ever committed, so a commit beyond the saved offset means that the store lost writes. */
  private async noteRebuild(partition: Partition, low: number): Promise<void> {
    const { metrics, log, reservations } = this.dependencies;
    const { id, offset } = partition;
    const committed = await this.consumer.committedOffset(id);
    if (committed <= (offset ?? 0)) return;
    // The partition's last owner is gone, and with it what it knew of the reservations that it made.
    if (!partition.reopened) await reservations.noteLoss?.();
    metrics.rebuilds.inc();
    log.warn(
      { partition: id, from: offset ?? low, committed },
      `the saved state is ${offset === null ? 'gone' : 'older than it was'}; rebuilding it from what Kafka retains`,
    );
  }

  /** kafkajs jumps in silence over offsets that retention or compaction has removed. */
  async noteSkipped(partition: Partition, { from, messages, lastOffset }: Batch): Promise<void> {
    if (from > (partition.offset ?? from)) {
      await this.refresh();
      this.countLost(partition, Math.min(this.rangeOf(partition).low, from));
    }
    // The end of a long batch is fetched again.
    const counted = this.countedUpTo.get(partition) ?? -1;
    this.countedUpTo.set(partition, Math.max(counted, lastOffset));
    const lost = messages.reduce((sum, { offset, compacted }) => sum + (offset > counted ? compacted : 0), 0);
    if (lost === 0) return;
    this.dependencies.metrics.offsetsLost.inc(lost);
    this.dependencies.reportError(
      'compacted',
      { partition: partition.id, from, lost },
      "compaction removed records before they were read; set the topic's cleanup.policy to delete",
    );
  }

  private countLost(partition: Partition, low: number): void {
    const { metrics, log } = this.dependencies;
    const lost = low - (partition.offset ?? low);
    if (lost <= 0) return;
    metrics.offsetsLost.inc(lost);
    log.warn(
      { partition: partition.id, from: partition.offset, lost },
      'Kafka deleted records before they were read; their slots are missing',
    );
    partition.offset = low;
  }

  /** Tells Kafka what has been saved, for the usual lag tools. The service itself never starts from it. */
  async commit(partitions: Partition[]): Promise<void> {
    const moved = partitions.flatMap((partition) => {
      const { offset } = partition.checkpointWriter;
      return offset === null || offset === this.committed.get(partition) ? [] : [{ partition, offset }];
    });
    await this.consumer.commit(new Map(moved.map(({ partition, offset }) => [partition.id, offset])));
    for (const { partition, offset } of moved) this.committed.set(partition, offset);
  }
}
