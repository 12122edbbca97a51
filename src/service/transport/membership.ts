import { setImmediate as yieldToIo } from 'node:timers/promises';
import { messageOf } from '../../units/input-error.js';
import type { Dependencies } from '../dependencies.js';
import type { PartitionManager } from '../partitions/manager.js';
import type { Partition } from '../partitions/partition.js';
import { serialQueue, repeat, untilAborted, within } from '../../runtime/timing.js';
import { inBatches } from '../../kafka/batches.js';
import type { Kafka } from '../../kafka/client.js';
import { GroupConsumer, type Batch, type Message } from '../../kafka/consumer.js';
import { REPLICAS_WITHOUT_REDIS } from '../checks/finding.js';
import type { DeadLetters } from './dead-letters.js';
import { Offsets } from './offsets.js';

const HEARTBEAT_MS = 250;
const SYNC_MS = 1000;
const LAST_COMMIT_MS = 1000;
/** Little enough work, whatever the size of the records, that requests, checkpoints and a stop get their turn. */
const BYTES_A_TURN = 32_768;
/** A batch of history can hold minutes of work. The rest of it is fetched again, once the other partitions have been read. */
const MOST_BATCH_MS = 1000;

const bytesOf = ({ value }: Message): number => value.length + 32;

/**
 * A replica's membership of the consumer group, from connecting until the consumer stops or crashes. Kafka decides who reads a
 * partition, but the saved state decides where from: a partition stays paused until it is loaded and sought to.
 */
export class Membership {
  readonly offsets: Offsets;
  private readonly consumer: GroupConsumer;
  private readonly syncing = serialQueue();
  private sought = new WeakSet<Partition>();
  private left = false;

  constructor(
    kafka: Kafka,
    private readonly manager: PartitionManager,
    private readonly deadLetters: DeadLetters,
    private readonly dependencies: Dependencies,
  ) {
    const { topic, group, sessionTimeout } = dependencies.config.kafka;
    this.consumer = new GroupConsumer(kafka, { topic, group, sessionTimeout, maxWaitMs: 250 });
    this.offsets = new Offsets(this.consumer, dependencies);
  }

  isLive(): boolean {
    return !this.left && this.consumer.isMember();
  }

  /** The open partitions that have been given their place to read from. */
  reading(): Partition[] {
    return this.manager.partitions().filter((partition) => this.sought.has(partition));
  }

  /** Why records are not flowing. One offline partition is no reason: the others need this replica to take requests. */
  problem(): string | undefined {
    const { offsets, sought } = this;
    const own = this.manager.partitions();
    const led = own.filter((partition) => !offsets.isOffline(partition));
    if (!offsets.areFresh()) return "reading the topic's offsets";
    if (own.length > 0 && led.length === 0) return "none of this replica's partitions has a leader";
    const silent = led.find((partition) => !offsets.areKnown(partition));
    if (silent) return `the leader of partition ${silent.id} does not answer`;
    return led.every((partition) => sought.has(partition)) ? undefined : "reading the topic's offsets";
  }

  /** Reads until `stopping` aborts, and stays in the group until `leave`. Rejects when the consumer crashes. */
  async run(stopping: AbortSignal): Promise<void> {
    const { consumer, manager } = this;
    const crashed = new AbortController();
    const ended = AbortSignal.any([stopping, crashed.signal]);
    const failed = (error: unknown): void =>
      this.dependencies.reportError('offsets', { error: messageOf(error) }, 'offsets not read or committed');
    const opened = manager.opened$.subscribe(() => void this.seekAll().catch(failed));
    try {
      await consumer.start(
        {
          onTopic: (topic) => {
            // Partitions that are still open hold offsets of the topic that they were loaded for.
            if (!this.dependencies.store.isBoundTo(topic)) manager.assign([]);
            this.offsets.bind(topic);
          },
          onJoin: (partitions) => {
            if (!ended.aborted) this.joined(partitions);
          },
          onBatch: (batch) => this.read(batch, ended),
          onEmptyBatch: (...offsets) => this.passMarkers(...offsets),
          onCrash: (error) => crashed.abort(error),
        },
        this.dependencies.config.kafka.partitions,
      );
      // Apart, and not awaited: either may be waiting for a broker that hangs.
      void repeat(SYNC_MS, ended, () => this.seekAll(), failed);
      void repeat(SYNC_MS, ended, () => this.offsets.commit(this.reading()), failed);
      await untilAborted(ended);
      crashed.signal.throwIfAborted();
    } finally {
      opened.unsubscribe();
    }
  }

  /** Commits what was saved of `partitions`, leaves the group and disconnects, as far as Kafka lets it. */
  async leave(partitions: Partition[] = []): Promise<void> {
    this.left = true;
    await Promise.allSettled([within(LAST_COMMIT_MS, this.offsets.commit(partitions))]);
    await this.consumer.close();
  }

  private joined(partitions: number[]): void {
    const { config, metrics, log, reportError } = this.dependencies;
    this.consumer.pause(partitions);
    this.sought = new WeakSet();
    this.manager.assign(partitions);
    metrics.rebalances.inc();
    log.info({ partitions }, 'joined the consumer group');
    if (config.redis.url === undefined && partitions.length < this.offsets.partitions.length)
      reportError('no-redis', { group: config.kafka.group }, REPLICAS_WITHOUT_REDIS);
  }

  private seekAll(): Promise<void> {
    return this.syncing(async () => {
      const { consumer, manager, offsets, sought } = this;
      const waiting = manager.partitions().filter((partition) => !sought.has(partition));
      await offsets.refresh();
      for (const partition of waiting) {
        if (!offsets.areKnown(partition)) continue;
        await offsets.settleStart(partition);
        if (this.left || sought !== this.sought || manager.get(partition.id) !== partition) continue;
        consumer.readFrom(partition.id, partition.offset ?? 0);
        sought.add(partition);
      }
    });
  }

  /** A batch of nothing but transaction markers and aborted records never reaches `read`, and must not pass for lag. */
  private passMarkers(id: number, firstOffset: number, lastOffset: number): void {
    const partition = this.manager.get(id);
    if (partition?.offset === firstOffset) partition.offset = lastOffset + 1;
  }

  private async read(batch: Batch, ended: AbortSignal): Promise<void> {
    const partition = this.manager.get(batch.partition);
    if (!partition || !this.sought.has(partition) || ended.aborted) {
      batch.pause();
      return;
    }
    if (batch.isStale()) return;
    await this.offsets.noteSkipped(partition, batch);

    // A heartbeat that fails here fails again after the batch, and is handled.
    const evicted = new AbortController();
    const beating = setInterval(() => void batch.heartbeat().catch(() => evicted.abort()), HEARTBEAT_MS);
    const mayRead = (): boolean =>
      !ended.aborted && !evicted.signal.aborted && this.manager.get(partition.id) === partition;
    try {
      const until = performance.now() + MOST_BATCH_MS;
      const turns = inBatches(batch.messages, BYTES_A_TURN, bytesOf);
      for (const messages of turns) {
        await partition.untilRoom();
        if (!mayRead()) break;
        const records = messages.map(({ offset, value }) => ({ position: offset, value }));
        const last = messages === turns.at(-1) ? batch.lastOffset : records[records.length - 1].position;
        const rejections = partition.take(records);
        partition.offset = last + 1;
        await partition.saveAfter(this.deadLetters.post(partition.id, rejections));
        batch.resolve(last);
        if (performance.now() > until) break;
        await yieldToIo();
      }
    } finally {
      clearInterval(beating);
    }
  }
}
