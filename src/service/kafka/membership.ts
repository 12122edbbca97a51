import { setImmediate as yieldToIo } from 'node:timers/promises';
import type { Admin, Consumer, EachBatchPayload, IBatchProcessEvent, Kafka, KafkaMessage } from 'kafkajs';
import { messageOf } from '../../units/input-error.js';
import type { Dependencies } from '../partitions/dependencies.js';
import type { Owner } from '../partitions/owner.js';
import type { Partition } from '../partitions/partition.js';
import { inTurn, repeat } from '../timing.js';
import { inBatches } from './batches.js';
import { ensureTopic } from './client.js';
import type { DeadLetters } from './dead-letters.js';
import { Offsets } from './offsets.js';

const HEARTBEAT_MS = 1000;
const SYNC_MS = 1000;
/** Little enough work, whatever the size of the records, that requests, checkpoints and a stop get their turn. */
const BYTES_A_TURN = 32_768;
/** A batch of history can hold minutes of work. The rest of it is fetched again, once the other partitions have been read. */
const MOST_BATCH_MS = 1000;

const bytesOf = ({ value }: KafkaMessage): number => (value?.length ?? 0) + 32;

/**
 * One spell in the consumer group, from connecting until the consumer stops or crashes. Kafka decides who reads a
 * partition, but the saved state decides where from: a partition stays paused until it is loaded and sought to.
 */
export class Membership {
  readonly offsets: Offsets;
  private readonly consumer: Consumer;
  private readonly admin: Admin;
  private readonly topic: string;
  private readonly syncing = inTurn();
  private sought = new WeakSet<Partition>();
  /** When the coordinator was last asked about this member, and when it was last asked and confirmed it. */
  private askedAt = -Infinity;
  private confirmedAt = -Infinity;

  constructor(
    kafka: Kafka,
    private readonly owner: Owner,
    private readonly deadLetters: DeadLetters,
    private readonly dependencies: Dependencies,
  ) {
    const { topic, group, sessionTimeout } = dependencies.config.kafka;
    this.topic = topic;
    this.admin = kafka.admin();
    this.consumer = kafka.consumer({
      groupId: group,
      sessionTimeout,
      rebalanceTimeout: 2 * sessionTimeout,
      heartbeatInterval: Math.min(HEARTBEAT_MS, sessionTimeout / 4),
      maxWaitTimeInMs: 250,
      metadataMaxAge: 30_000,
      allowAutoTopicCreation: false,
      retry: { retries: 3, restartOnFailure: () => Promise.resolve(false) },
    });
    this.offsets = new Offsets(this.admin, this.consumer, dependencies);
  }

  /** Counted from the question: a process that was frozen may read an answer long after its eviction. */
  isLive(): boolean {
    return Date.now() - this.confirmedAt < this.dependencies.config.kafka.sessionTimeout;
  }

  /** The open partitions that have been given their place to read from. */
  reading(): Partition[] {
    return this.owner.partitions().filter((partition) => this.sought.has(partition));
  }

  /** Reads until `stopping` aborts, and stays in the group until `leave`. Rejects when the consumer crashes. */
  async run(stopping: AbortSignal): Promise<void> {
    const { consumer, admin, topic, owner } = this;
    const crashed = new AbortController();
    const ended = AbortSignal.any([stopping, crashed.signal]);
    const failed = (error: unknown): void =>
      this.dependencies.complain('offsets', { error: messageOf(error) }, 'offsets not read or committed');
    consumer.on('consumer.crash', ({ payload }) => crashed.abort(payload.error));
    consumer.on('consumer.network.request', ({ payload }) => {
      if (payload.apiName === 'Heartbeat' || payload.apiName === 'SyncGroup') this.askedAt = payload.sentAt;
    });
    consumer.on('consumer.heartbeat', () => (this.confirmedAt = this.askedAt));
    consumer.on('consumer.group_join', ({ payload }) => {
      if (!ended.aborted) this.joined(Object.values(payload.memberAssignment).flat());
    });
    consumer.on('consumer.end_batch_process', ({ payload }) => this.passMarkers(payload));
    const opened = owner.opened$.subscribe(() => void this.seekAll().catch(failed));
    try {
      await admin.connect();
      await ensureTopic(admin, topic, this.dependencies.config.kafka.partitions);
      await consumer.connect();
      await consumer.subscribe({ topic, fromBeginning: true });
      const eachBatch = (payload: EachBatchPayload): Promise<void> => this.read(payload, ended);
      await consumer.run({ autoCommit: false, eachBatchAutoResolve: false, eachBatch });
      await repeat(SYNC_MS, ended, () => this.seekAll().then(() => this.offsets.commit(this.reading())), failed);
      crashed.signal.throwIfAborted();
    } finally {
      opened.unsubscribe();
    }
  }

  /** Commits what was saved of `partitions`, leaves the group and disconnects, as far as Kafka lets it. */
  async leave(partitions: Partition[] = []): Promise<void> {
    this.confirmedAt = -Infinity;
    await Promise.allSettled([this.offsets.commit(partitions)]);
    await Promise.allSettled([this.consumer.disconnect(), this.admin.disconnect()]);
  }

  /** kafkajs does not await this listener, and restarts even the kept partitions from the group's committed offsets. */
  private joined(partitions: number[]): void {
    const { health, log } = this.dependencies;
    if (partitions.length > 0) this.consumer.pause([{ topic: this.topic, partitions }]);
    this.sought = new WeakSet();
    this.confirmedAt = this.askedAt;
    this.owner.assign(partitions);
    health.rebalances.inc();
    log.info({ partitions }, 'joined the consumer group');
  }

  private seekAll(): Promise<void> {
    return this.syncing(async () => {
      const { consumer, topic, owner, offsets, sought } = this;
      const waiting = owner.partitions().filter((partition) => !sought.has(partition));
      await offsets.refresh();
      for (const partition of waiting) {
        await offsets.settleStart(partition);
        if (sought !== this.sought || owner.get(partition.id) !== partition) continue;
        consumer.seek({ topic, partition: partition.id, offset: String(partition.offset) });
        consumer.resume([{ topic, partitions: [partition.id] }]);
        sought.add(partition);
      }
    });
  }

  /** A batch of nothing but transaction markers and aborted records never reaches `read`, and must not pass for lag. */
  private passMarkers({ partition: id, batchSize, firstOffset, lastOffset }: IBatchProcessEvent): void {
    const partition = this.owner.get(id);
    if (batchSize === 0 && partition?.offset === Number(firstOffset)) partition.offset = Number(lastOffset) + 1;
  }

  private async read(payload: EachBatchPayload, ended: AbortSignal): Promise<void> {
    const { batch } = payload;
    const partition = this.owner.get(batch.partition);
    if (!partition || !this.sought.has(partition) || ended.aborted) {
      payload.pause();
      return;
    }
    if (payload.isStale()) return;
    await this.offsets.noteSkipped(partition, Number(batch.messages[0].offset));

    // kafkajs sends no heartbeats of its own during a batch. One that fails here fails again after it, and is handled.
    const evicted = new AbortController();
    const beating = setInterval(() => void payload.heartbeat().catch(() => evicted.abort()), HEARTBEAT_MS / 4);
    const mayRead = (): boolean =>
      !ended.aborted && !evicted.signal.aborted && this.owner.get(partition.id) === partition;
    try {
      const until = Date.now() + MOST_BATCH_MS;
      const turns = inBatches(batch.messages, BYTES_A_TURN, bytesOf);
      for (const messages of turns) {
        if (!mayRead()) break;
        const records = messages.map(({ offset, value }) => ({
          position: Number(offset),
          value: value ?? Buffer.alloc(0),
        }));
        const last = messages === turns.at(-1) ? Number(batch.lastOffset()) : records[records.length - 1].position;
        await partition.take(records, async (rejections) => {
          await this.deadLetters.post(partition.id, rejections);
          partition.offset = last + 1;
        });
        payload.resolveOffset(String(last));
        if (Date.now() > until) break;
        await yieldToIo();
      }
    } finally {
      clearInterval(beating);
    }
  }
}
