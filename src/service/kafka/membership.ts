import { setImmediate as yieldToIo } from 'node:timers/promises';
import type { Admin, Consumer, EachBatchPayload, Kafka } from 'kafkajs';
import { messageOf } from '../../units/input-error.js';
import type { Dependencies } from '../partitions/dependencies.js';
import type { Owner } from '../partitions/owner.js';
import type { Partition } from '../partitions/partition.js';
import { inTurn, repeat } from '../timing.js';
import { ensureTopic } from './client.js';
import type { DeadLetters } from './dead-letters.js';
import { Offsets } from './offsets.js';

const HEARTBEAT_MS = 1000;
const SYNC_MS = 1000;
/** Few enough that requests, refreshes and checkpoints get their turn in between. */
const RECORDS_A_TURN = 256;

/**
 * One spell in the consumer group, from connecting until the consumer stops or crashes. Kafka decides who reads a
 * partition, but the saved state decides where from: a partition stays paused until it is loaded and sought to.
 */
export class Membership {
  /** When the group's coordinator last confirmed this member. */
  confirmedAt = -Infinity;
  readonly offsets: Offsets;
  private readonly consumer: Consumer;
  private readonly admin: Admin;
  private readonly topic: string;
  private readonly syncing = inTurn();
  private sought = new WeakSet<Partition>();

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

  /** Ends cleanly, with the partitions saved, when `stopping` aborts; rejects when the consumer crashes. */
  async run(stopping: AbortSignal): Promise<void> {
    const { consumer, admin, topic, owner } = this;
    const crashed = new AbortController();
    const ended = AbortSignal.any([stopping, crashed.signal]);
    const failed = (error: unknown): void =>
      this.dependencies.complain('offsets', { error: messageOf(error) }, 'offsets not read or committed');
    consumer.on('consumer.crash', ({ payload }) => crashed.abort(payload.error));
    consumer.on('consumer.heartbeat', () => (this.confirmedAt = Date.now()));
    consumer.on('consumer.group_join', ({ payload }) => {
      if (!ended.aborted) this.joined(Object.values(payload.memberAssignment).flat());
    });
    const opened = owner.opened$.subscribe(() => void this.seekAll().catch(failed));
    try {
      await admin.connect();
      await ensureTopic(admin, topic, this.dependencies.config.kafka.partitions);
      await consumer.connect();
      await consumer.subscribe({ topic, fromBeginning: true });
      const eachBatch = (payload: EachBatchPayload): Promise<void> => this.read(payload, ended);
      await consumer.run({ autoCommit: false, eachBatchAutoResolve: false, eachBatch });
      await repeat(SYNC_MS, ended, () => this.seekAll().then(() => this.offsets.commit(owner.partitions())), failed);
      crashed.signal.throwIfAborted();
      // Saved before leaving the group, so that the next owner has nothing to read twice.
      const partitions = owner.partitions();
      await owner.close();
      await this.offsets.commit(partitions).catch(failed);
    } finally {
      this.confirmedAt = -Infinity;
      opened.unsubscribe();
      await Promise.allSettled([consumer.disconnect(), admin.disconnect()]);
    }
  }

  /** kafkajs does not await this listener, and restarts even the kept partitions from the group's committed offsets. */
  private joined(partitions: number[]): void {
    const { health, log } = this.dependencies;
    if (partitions.length > 0) this.consumer.pause([{ topic: this.topic, partitions }]);
    this.sought = new WeakSet();
    this.confirmedAt = Date.now();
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
    const reading = (): boolean =>
      !ended.aborted && !evicted.signal.aborted && this.owner.get(partition.id) === partition;
    try {
      for (let first = 0; first < batch.messages.length && reading(); first += RECORDS_A_TURN) {
        const messages = batch.messages.slice(first, first + RECORDS_A_TURN);
        const records = messages.map(({ offset, value }) => ({
          position: Number(offset),
          value: value ?? Buffer.alloc(0),
        }));
        const last = records[records.length - 1].position;
        await partition.take(records, async (rejections) => {
          await this.deadLetters.post(partition.id, rejections);
          partition.offset = last + 1;
        });
        payload.resolveOffset(String(last));
        await yieldToIo();
      }
    } finally {
      clearInterval(beating);
    }
  }
}
