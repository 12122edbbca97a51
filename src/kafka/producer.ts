import { setTimeout as sleep } from 'node:timers/promises';
import kafkajs, { type Kafka, type Message, type Producer } from 'kafkajs';
import { formatSlotRecord, splitRecord, type SlotRecord } from '../ingest/slot-record.js';
import { messageOf } from '../units/input-error.js';
import { Unavailable } from '../runtime/errors.js';
import { within } from '../runtime/timing.js';
import { inBatches } from './batches.js';
import { ensureTopic } from './client.js';

/** Under the brokers' default limit of 1 MB a batch, before compression. */
const MOST_BATCH_BYTES = 700_000;
const NEW_TOPIC_ATTEMPTS = 20;
/** With its retries, kafkajs waits minutes for a broker that hangs. */
const WRITE_MS = 15_000;

function bytesOf({ key, value, headers }: Message): number {
  return Buffer.byteLength(key ?? '') + Buffer.byteLength(value ?? '') + (headers ? 1000 : 30);
}

/** Writes to one topic, which it creates if need be. It connects on first use, and again after a failure. */
export class TopicWriter {
  private readonly producer: Producer;
  private connected: Promise<void> | undefined;

  constructor(
    private readonly kafka: Kafka,
    private readonly topic: string,
    private readonly partitions: number,
  ) {
    // The Java client's partitioner, so that both put a link on the same partition.
    const createPartitioner = kafkajs.Partitioners.DefaultPartitioner;
    this.producer = kafka.producer({ createPartitioner, allowAutoTopicCreation: false });
  }

  private async connect(): Promise<void> {
    const admin = this.kafka.admin();
    try {
      await admin.connect();
      await ensureTopic(admin, this.topic, this.partitions);
    } finally {
      await admin.disconnect();
    }
    await this.producer.connect();
  }

  /** A topic just created is unknown to the broker for a moment, and kafkajs does not retry that. */
  private async sendBatch(messages: Message[], attempt = 1): Promise<void> {
    try {
      await this.producer.send({ topic: this.topic, messages, compression: kafkajs.CompressionTypes.GZIP });
    } catch (error) {
      const unknown = error instanceof Error && 'type' in error && error.type === 'UNKNOWN_TOPIC_OR_PARTITION';
      if (!unknown || attempt === NEW_TOPIC_ATTEMPTS) throw error;
      await sleep(250);
      await this.sendBatch(messages, attempt + 1);
    }
  }

  /** Resolves once every in-sync replica has the messages. */
  async write(messages: Message[]): Promise<void> {
    try {
      await within(WRITE_MS, (this.connected ??= this.connect()));
      for (const batch of inBatches(messages, MOST_BATCH_BYTES, bytesOf)) await within(WRITE_MS, this.sendBatch(batch));
    } catch (error) {
      this.connected = undefined;
      throw new Unavailable(`cannot write to the Kafka topic ${this.topic}: ${messageOf(error)}`, { cause: error });
    }
  }

  writeRecords(records: SlotRecord[]): Promise<void> {
    return this.write(
      records.flatMap(splitRecord).map((record) => ({ key: record.link, value: formatSlotRecord(record) })),
    );
  }

  close(): Promise<void> {
    return this.producer.disconnect();
  }
}
