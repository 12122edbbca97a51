import type { GroupConsumer, OffsetRange } from '../../kafka/consumer.js';
import type { Dependencies } from '../dependencies.js';
import type { Partition } from '../partitions/partition.js';

const FRESH_MS = 15_000;

/** Compares the partitions' own offsets with Kafka's: where to start, what was lost, and how far behind they are. */
export class Offsets {
  /** For every partition of the topic. */
  ranges = new Map<number, OffsetRange>();
  private readAt = -Infinity;
  private readonly committed = new WeakMap<Partition, number | null>();

  constructor(
    private readonly consumer: GroupConsumer,
    private readonly dependencies: Dependencies,
  ) {}

  async refresh(): Promise<void> {
    this.ranges = await this.consumer.offsetRanges();
    this.readAt = Date.now();
  }

  areFresh(): boolean {
    return Date.now() - this.readAt < FRESH_MS;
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
    if (!partition.placed) await this.noteRebuild(partition);
    partition.placed = true;
    partition.offset ??= low;
    if (partition.offset > high) {
      log.warn(
        { partition: partition.id, saved: partition.offset, high },
        'the topic is shorter than it was; reading it again',
      );
      partition.offset = low;
    }
    this.countLost(partition);
  }

  /** Only what was saved is ever committed, so a commit beyond the saved offset means that the store lost writes. */
  private async noteRebuild(partition: Partition): Promise<void> {
    const { metrics, log } = this.dependencies;
    const { id, offset } = partition;
    const committed = await this.consumer.committedOffset(id);
    if (committed <= (offset ?? 0)) return;
    metrics.rebuilds.inc();
    log.warn(
      { partition: id, from: offset ?? this.rangeOf(partition).low, committed },
      `the saved state is ${offset === null ? 'gone' : 'older than it was'}; rebuilding it from what Kafka retains`,
    );
  }

  /** kafkajs jumps over deleted offsets in silence. Compaction and transactions skip offsets too, and lose nothing. */
  async noteSkipped(partition: Partition, nextOffset: number): Promise<void> {
    if (nextOffset <= (partition.offset ?? nextOffset)) return;
    await this.refresh();
    this.countLost(partition, nextOffset);
  }

  private countLost(partition: Partition, atMost = Infinity): void {
    const { metrics, log } = this.dependencies;
    const low = Math.min(this.rangeOf(partition).low, atMost);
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
