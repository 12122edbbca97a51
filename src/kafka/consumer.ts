import type { Consumer, EachBatchPayload } from 'kafkajs';
import type { Subscription } from 'rxjs';
import { clockSteps$, fromEpoch } from '../runtime/clock.js';
import { within } from '../runtime/timing.js';
import { batchOf, type Batch } from './batch.js';
import { METADATA_MAX_AGE_MS, type Kafka } from './client.js';
import { explainDenial } from './errors.js';
import { oneReader } from './one-reader.js';
import { isMissingTopic, Topic, type OffsetRange, type TopicDescription } from './topic.js';

export type { Batch, Message } from './batch.js';

export interface ConsumerOptions {
  topic: string;
  group: string;
  /** In milliseconds. */
  sessionTimeout: number;
  maxWaitMs: number;
  /** One member reads every partition, and the others stand by. */
  oneReader?: boolean;
}

export interface ConsumerHandlers {
  /** Told what is about to be read, before the group is joined. */
  onTopic: (topic: TopicDescription) => void;
  /** kafkajs does not await this, and restarts even the kept partitions from the group's committed offsets. */
  onJoin: (partitions: number[]) => void;
  onBatch: (batch: Batch) => Promise<void>;
  /** Told of offsets that held nothing but transaction markers and aborted records. */
  onEmptyBatch: (partition: number, firstOffset: number, lastOffset: number) => void;
  /** The consumer has stopped for good. */
  onCrash: (error: Error) => void;
}

export interface TopicOffsets {
  /** Every partition, and those of them that have no leader. */
  partitions: number[];
  offline: number[];
  /** Of the partitions whose leaders answered. */
  ranges: Map<number, OffsetRange>;
}

const HEARTBEAT_MS = 1000;
const CLOSE_MS = 1500;

/** One member of a consumer group on one topic, from connecting until it closes or crashes. It commits nothing by itself. */
export class GroupConsumer {
  private readonly consumer: Consumer;
  private readonly topic: Topic;
  private described: TopicDescription | undefined;
  private crash: (error: unknown) => void = () => undefined;
  /** Where each partition's next batch should begin, and whether one that began later has been fetched again. */
  private readonly positions = new Map<number, { offset: number; retried?: boolean }>();
  /** When the coordinator was last asked about this member, and when it was last asked and confirmed it. */
  private askedAt = -Infinity;
  private confirmedAt = -Infinity;
  private clockWatch: Subscription | undefined;

  constructor(
    kafka: Kafka,
    private readonly options: ConsumerOptions,
  ) {
    const { group, sessionTimeout, maxWaitMs } = options;
    this.topic = new Topic(kafka, options.topic);
    this.consumer = kafka.client.consumer({
      groupId: group,
      ...(options.oneReader && { partitionAssigners: [oneReader()] }),
      sessionTimeout,
      rebalanceTimeout: 2 * sessionTimeout,
      heartbeatInterval: Math.min(HEARTBEAT_MS, sessionTimeout / 4),
      maxWaitTimeInMs: maxWaitMs,
      metadataMaxAge: METADATA_MAX_AGE_MS,
      allowAutoTopicCreation: false,
      retry: { retries: 3, restartOnFailure: () => Promise.resolve(false) },
    });
  }

  /** Joins the group and starts to read. A missing topic is created with `partitions`, or without them is an error. */
  async start(handlers: ConsumerHandlers, partitions?: number): Promise<void> {
    const { consumer } = this;
    const { topic, group } = this.options;
    const needs = { topic: `Read on the topic ${topic}`, group: `Read on the group ${group}` };
    this.crash = (error) => handlers.onCrash(explainDenial(error, needs));
    consumer.on('consumer.crash', ({ payload }) => this.crash(payload.error));
    // kafkajs times its heartbeats by the host's clock, and would send none until that had made up the step.
    this.clockWatch = clockSteps$.subscribe((ms) => {
      if (ms < 0) this.crash(new Error("this host's clock stepped back"));
    });
    // kafkajs would go on asking the same coordinator.
    consumer.on('consumer.network.request_timeout', ({ payload: { apiName, broker } }) => {
      if (apiName === 'Heartbeat') this.crash(new Error(`the group's coordinator, ${broker}, does not answer`));
    });
    consumer.on('consumer.network.request', ({ payload }) => {
      if (payload.apiName === 'Heartbeat' || payload.apiName === 'SyncGroup') this.askedAt = fromEpoch(payload.sentAt);
    });
    consumer.on('consumer.heartbeat', () => (this.confirmedAt = this.askedAt));
    consumer.on('consumer.group_join', ({ payload }) => {
      this.confirmedAt = this.askedAt;
      handlers.onJoin(Object.values(payload.memberAssignment).flat());
    });
    consumer.on('consumer.end_batch_process', ({ payload: { partition, batchSize, firstOffset, lastOffset } }) => {
      if (batchSize > 0) return;
      if (this.positions.get(partition)?.offset === Number(firstOffset))
        this.positions.set(partition, { offset: Number(lastOffset) + 1 });
      handlers.onEmptyBatch(partition, Number(firstOffset), Number(lastOffset));
    });
    const described = partitions === undefined ? this.topic.describe() : this.topic.ensure(partitions);
    this.described = await described.catch((error: unknown) => {
      throw isMissingTopic(error) ? new Error('the topic does not exist') : error;
    });
    handlers.onTopic(this.described);
    await consumer.connect();
    await consumer.subscribe({ topic, fromBeginning: true });
    const eachBatch = async (payload: EachBatchPayload): Promise<void> => {
      const batch = batchOf(payload, (offset) => this.positions.set(batch.partition, { offset: offset + 1 }));
      if (this.followsOn(batch)) await handlers.onBatch(batch);
    };
    await consumer.run({ autoCommit: false, eachBatchAutoResolve: false, eachBatch });
  }

  /**
   * After a change of leader, a fetch from before a seek can still arrive, and would skip records. So a batch that begins
   * too late is fetched again. If it begins there again, Kafka no longer has what came before.
   */
  private followsOn({ partition, from, isStale }: Batch): boolean {
    const position = this.positions.get(partition);
    if (!position || from <= position.offset || position.retried || isStale()) return true;
    this.consumer.seek({ topic: this.options.topic, partition, offset: String(position.offset) });
    position.retried = true;
    return false;
  }

  /** Counted from the request: a process that was frozen may read an answer long after its eviction. */
  isMember(): boolean {
    return performance.now() - this.confirmedAt < this.options.sessionTimeout;
  }

  /** If the topic is no longer the one that was joined, no offset means what it did, and the consumer crashes. */
  async offsets(): Promise<TopicOffsets> {
    const now = await this.topic.describe().catch((error: unknown) => {
      if (isMissingTopic(error)) this.crash(new Error('the topic was deleted'));
      throw error;
    });
    const { id = now.id, cluster } = this.described ?? now;
    if (cluster !== now.cluster || id !== (now.id ?? id)) {
      const error = new Error('the topic was created again');
      this.crash(error);
      throw error;
    }
    return {
      partitions: now.partitions.map(({ partitionId }) => partitionId),
      offline: now.partitions.filter(({ leader }) => leader < 0).map(({ partitionId }) => partitionId),
      ranges: await this.topic.offsetRanges(now),
    };
  }

  /** The group's committed offset; below 1 with none. */
  committedOffset(partition: number): Promise<number> {
    return this.topic.committedOffset(this.options.group, partition);
  }

  /** Takes the next offset to read, by partition. */
  commit(offsets: Map<number, number>): Promise<void> {
    const { topic } = this.options;
    return this.consumer.commitOffsets(
      [...offsets].map(([partition, offset]) => ({ topic, partition, offset: String(offset) })),
    );
  }

  pause(partitions: number[]): void {
    if (partitions.length > 0) this.consumer.pause([{ topic: this.options.topic, partitions }]);
  }

  resume(partition: number): void {
    this.consumer.resume([{ topic: this.options.topic, partitions: [partition] }]);
  }

  /** Reads the partition from `offset` on, even if it was paused. */
  readFrom(partition: number, offset: number): void {
    this.consumer.seek({ topic: this.options.topic, partition, offset: String(offset) });
    this.positions.set(partition, { offset });
    this.resume(partition);
  }

  /** Leaves the group and disconnects, as far as Kafka lets it. */
  async close(): Promise<void> {
    this.clockWatch?.unsubscribe();
    await within(CLOSE_MS, Promise.all([this.consumer.disconnect(), this.topic.close()])).catch(() => undefined);
  }
}
