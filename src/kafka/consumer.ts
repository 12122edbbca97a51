import type { Admin, Consumer, EachBatchPayload, Kafka } from 'kafkajs';
import { oneReader } from './one-reader.js';
import { ensureTopic } from './client.js';

export interface Message {
  offset: number;
  value: Buffer;
  /** When it was produced, in epoch milliseconds. */
  timestamp: number;
}

/** One or more messages of one partition. */
export interface Batch {
  partition: number;
  messages: Message[];
  /** That of the last message, or of a transaction marker after it. */
  lastOffset: number;
  /** Whether the partition was sought elsewhere since this was fetched. */
  isStale: () => boolean;
  pause: () => void;
  /** The next fetch begins after this offset. */
  resolve: (offset: number) => void;
  /** kafkajs sends none of its own during a batch. */
  heartbeat: () => Promise<void>;
}

/** A partition's oldest retained offset, and the one after its newest. */
export interface OffsetRange {
  low: number;
  high: number;
}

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
  /** kafkajs does not await this, and restarts even the kept partitions from the group's committed offsets. */
  onJoin: (partitions: number[]) => void;
  onBatch: (batch: Batch) => Promise<void>;
  /** Told of offsets that held nothing but transaction markers and aborted records. */
  onEmptyBatch: (partition: number, firstOffset: number, lastOffset: number) => void;
  /** The consumer has stopped for good. */
  onCrash: (error: Error) => void;
}

const HEARTBEAT_MS = 1000;

function batchOf(payload: EachBatchPayload): Batch {
  const { batch } = payload;
  return {
    partition: batch.partition,
    messages: batch.messages.map(({ offset, value, timestamp }) => ({
      offset: Number(offset),
      value: value ?? Buffer.alloc(0),
      timestamp: Number(timestamp),
    })),
    lastOffset: Number(batch.lastOffset()),
    isStale: () => payload.isStale(),
    pause: () => payload.pause(),
    resolve: (offset) => payload.resolveOffset(String(offset)),
    heartbeat: () => payload.heartbeat(),
  };
}

/** One member of a consumer group on one topic, from connecting until it closes or crashes. It commits nothing by itself. */
export class GroupConsumer {
  private readonly consumer: Consumer;
  private readonly admin: Admin;
  /** When the coordinator was last asked about this member, and when it was last asked and confirmed it. */
  private askedAt = -Infinity;
  private confirmedAt = -Infinity;

  constructor(
    kafka: Kafka,
    private readonly options: ConsumerOptions,
  ) {
    const { group, sessionTimeout, maxWaitMs } = options;
    this.admin = kafka.admin();
    this.consumer = kafka.consumer({
      groupId: group,
      ...(options.oneReader && { partitionAssigners: [oneReader()] }),
      sessionTimeout,
      rebalanceTimeout: 2 * sessionTimeout,
      heartbeatInterval: Math.min(HEARTBEAT_MS, sessionTimeout / 4),
      maxWaitTimeInMs: maxWaitMs,
      metadataMaxAge: 30_000,
      allowAutoTopicCreation: false,
      retry: { retries: 3, restartOnFailure: () => Promise.resolve(false) },
    });
  }

  /** Joins the group and starts to read. A missing topic is created with `partitions`, or without them is an error. */
  async start(handlers: ConsumerHandlers, partitions?: number): Promise<void> {
    const { consumer, admin } = this;
    const { topic } = this.options;
    consumer.on('consumer.crash', ({ payload }) => handlers.onCrash(payload.error));
    consumer.on('consumer.network.request', ({ payload }) => {
      if (payload.apiName === 'Heartbeat' || payload.apiName === 'SyncGroup') this.askedAt = payload.sentAt;
    });
    consumer.on('consumer.heartbeat', () => (this.confirmedAt = this.askedAt));
    consumer.on('consumer.group_join', ({ payload }) => {
      this.confirmedAt = this.askedAt;
      handlers.onJoin(Object.values(payload.memberAssignment).flat());
    });
    consumer.on('consumer.end_batch_process', ({ payload: { partition, batchSize, firstOffset, lastOffset } }) => {
      if (batchSize === 0) handlers.onEmptyBatch(partition, Number(firstOffset), Number(lastOffset));
    });
    await admin.connect();
    if (partitions !== undefined) await ensureTopic(admin, topic, partitions);
    else if (!(await admin.listTopics()).includes(topic))
      throw new Error('the topic does not exist, or may not be read');
    await consumer.connect();
    await consumer.subscribe({ topic, fromBeginning: true });
    const eachBatch = (payload: EachBatchPayload): Promise<void> => handlers.onBatch(batchOf(payload));
    await consumer.run({ autoCommit: false, eachBatchAutoResolve: false, eachBatch });
  }

  /** Counted from the request: a process that was frozen may read an answer long after its eviction. */
  isMember(): boolean {
    return Date.now() - this.confirmedAt < this.options.sessionTimeout;
  }

  /** By partition. */
  async offsetRanges(): Promise<Map<number, OffsetRange>> {
    const ranges = await this.admin.fetchTopicOffsets(this.options.topic);
    return new Map(ranges.map(({ partition, low, high }) => [partition, { low: Number(low), high: Number(high) }]));
  }

  /** The group's committed offset; below 1 with none. */
  async committedOffset(partition: number): Promise<number> {
    const { group, topic } = this.options;
    const [{ partitions }] = await this.admin.fetchOffsets({ groupId: group, topics: [topic] });
    return Number(partitions.find((each) => each.partition === partition)?.offset ?? 0);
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
    this.resume(partition);
  }

  /** Leaves the group and disconnects, as far as Kafka lets it. */
  async close(): Promise<void> {
    await Promise.allSettled([this.consumer.disconnect(), this.admin.disconnect()]);
  }
}
