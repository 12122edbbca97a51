import { setTimeout as sleep } from 'node:timers/promises';
import kafkajs, { type Message, type Producer } from 'kafkajs';
import { formatSlotRecord, splitRecord, type SlotRecord } from '../ingest/slot-record.js';
import { messageOf } from '../units/input-error.js';
import { Unavailable } from '../runtime/errors.js';
import { within } from '../runtime/timing.js';
import { inBatches } from './batches.js';
import { METADATA_MAX_AGE_MS, type Kafka } from './client.js';
import { errorType, explainDenial, isAccessDenied } from './errors.js';
import { Topic, type TopicDescription } from './topic.js';

/** Under the brokers' default limit of 1 MB a batch, before compression. */
const MOST_BATCH_BYTES = 700_000;
const RETRY_MS = 250;
const LASTING_ERRORS = /^(MESSAGE_TOO_LARGE|RECORD_LIST_TOO_LARGE|INVALID_\w+|POLICY_VIOLATION)$/;

/** The Java client's partitioner, so that both put a link on the same partition. */
const createPartitioner = kafkajs.Partitioners.DefaultPartitioner;
const partitionOf = createPartitioner();

function bytesOf({ key, value, headers }: Message): number {
  return Buffer.byteLength(key ?? '') + Buffer.byteLength(value ?? '') + (headers ? 1000 : 30);
}

/** How long a write is tried, in milliseconds: after failures, and for a partition that has no leader. */
export interface Patience {
  failures: number;
  offline: number;
}

/** Longer than Kafka takes to replace a leader that has died. A sender that is refused keeps its records. */
const BRIEF: Patience = { failures: 15_000, offline: 0 };

/** Writes to one topic, which it creates if need be. It connects on first use, and afresh after a failure. */
export class TopicWriter {
  private readonly topic: Topic;
  private producer: Promise<Producer> | undefined;
  private described: { at: number; topic: Promise<TopicDescription> } | undefined;

  constructor(
    private readonly kafka: Kafka,
    topic: string,
    private readonly partitions: number,
    private readonly patience = BRIEF,
  ) {
    this.topic = new Topic(kafka, topic);
  }

  private async connect(): Promise<Producer> {
    const producer = this.kafka.client.producer({
      createPartitioner,
      allowAutoTopicCreation: false,
      metadataMaxAge: METADATA_MAX_AGE_MS,
      // Its retry skips each broker that has answered, and so drops in silence a partition that has moved to one of them.
      retry: { retries: 0 },
    });
    await producer.connect().catch((error: unknown) => {
      void producer.disconnect();
      throw error;
    });
    return producer;
  }

  private describe(): Promise<TopicDescription> {
    if (!this.described || performance.now() - this.described.at > METADATA_MAX_AGE_MS)
      this.described = { at: performance.now(), topic: this.topic.ensure(this.partitions) };
    return this.described.topic;
  }

  /** Sends the messages whose partitions have a leader, and gives the others. */
  private async send(messages: Message[]): Promise<Message[]> {
    const topic = this.topic.name;
    const connecting = (this.producer ??= this.connect());
    try {
      const [producer, { partitions }] = await Promise.all([connecting, this.describe()]);
      const placed = messages.map((message) => ({
        ...message,
        partition: partitionOf({ topic, partitionMetadata: partitions, message }),
      }));
      const led = placed.filter(({ partition }) => partitions[partition].leader >= 0);
      // A leader that waits for a follower says so in time, and is not taken to hang.
      const timeout = Math.round(this.kafka.requestTimeout / 2);
      const request = { topic, messages: led, timeout, compression: kafkajs.CompressionTypes.GZIP };
      const acknowledged = new Set((led.length > 0 ? await producer.send(request) : []).map((each) => each.partition));
      const dropped = led.find(({ partition }) => !acknowledged.has(partition));
      if (dropped) throw new Error(`partition ${dropped.partition} did not acknowledge its records`);
      return placed.filter(({ partition }) => partitions[partition].leader < 0);
    } catch (error) {
      this.described = undefined;
      if (this.producer === connecting) void this.disconnect();
      throw explainDenial(error, { topic: `Write on the topic ${topic}` });
    }
  }

  /** A message may be written twice, which its readers allow for. */
  private async sendPatiently(messages: Message[]): Promise<Message[]> {
    const deadline = performance.now() + this.patience.failures;
    for (;;) {
      try {
        return await within(Math.max(this.kafka.requestTimeout, deadline - performance.now()), this.send(messages));
      } catch (error) {
        const lasting = isAccessDenied(error) || LASTING_ERRORS.test(errorType(error) ?? '');
        // With no answer ever from this cluster, the address is more likely wrong than a leader changing.
        if (lasting || this.kafka.discovered.length === 0 || performance.now() > deadline) throw error;
      }
      await sleep(RETRY_MS);
    }
  }

  private async sendInBatches(messages: Message[]): Promise<Message[]> {
    const unsent: Message[][] = [];
    for (const batch of inBatches(messages, MOST_BATCH_BYTES, bytesOf)) unsent.push(await this.sendPatiently(batch));
    return unsent.flat();
  }

  /** Resolves once every in-sync replica has the messages. If a partition is offline, it writes the rest and rejects. */
  async write(messages: Message[]): Promise<void> {
    const deadline = performance.now() + this.patience.offline;
    try {
      let unsent = await this.sendInBatches(messages);
      while (unsent.length > 0 && performance.now() < deadline) {
        await sleep(RETRY_MS);
        unsent = await this.sendInBatches(unsent);
      }
      const offline = [...new Set(unsent.map(({ partition }) => partition))];
      if (offline.length > 0) throw new Error(`partition ${offline.join(', ')} has no leader`);
    } catch (error) {
      const reason = `${isAccessDenied(error) ? 'Kafka refused access: ' : ''}${messageOf(error)}`;
      throw new Unavailable(`cannot write to the Kafka topic ${this.topic.name}: ${reason}`, { cause: error });
    }
  }

  writeRecords(records: SlotRecord[]): Promise<void> {
    return this.write(
      records.flatMap(splitRecord).map((record) => ({ key: record.link, value: formatSlotRecord(record) })),
    );
  }

  private async disconnect(): Promise<void> {
    const { producer } = this;
    this.producer = undefined;
    await producer?.then((each) => each.disconnect()).catch(() => undefined);
  }

  async close(): Promise<void> {
    await Promise.all([this.disconnect(), this.topic.close()]);
  }
}
