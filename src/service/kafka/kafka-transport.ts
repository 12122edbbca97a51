import type { Kafka } from 'kafkajs';
import { messageOf } from '../../units/input-error.js';
import type { Dependencies, Rejection } from '../partitions/dependencies.js';
import type { Owner } from '../partitions/owner.js';
import { FatalError, Unavailable } from '../state/store.js';
import { pause } from '../timing.js';
import type { Posted, Transport } from '../transport.js';
import { createKafka, isRefusal } from './client.js';
import { DeadLetters } from './dead-letters.js';
import { Membership } from './membership.js';
import { TopicWriter } from './producer.js';

const REJOIN_MS = 1000;

/** Records travel through a Kafka topic, whose partitions the consumer group shares out. */
export class KafkaTransport implements Transport {
  private readonly kafka: Kafka;
  private readonly writer: TopicWriter;
  private membership: Membership | undefined;
  private lastFailure: string | undefined;
  private knownPartitions: number[] = [];

  constructor(
    private readonly owner: Owner,
    private readonly dependencies: Dependencies,
  ) {
    const { config, log } = dependencies;
    this.kafka = createKafka(config, log);
    this.writer = new TopicWriter(this.kafka, config.kafka.topic, config.kafka.partitions);
    owner.isMember = () => Date.now() - (this.membership?.confirmedAt ?? -Infinity) < config.kafka.sessionTimeout;
  }

  async run(signal: AbortSignal): Promise<void> {
    const deadLetters = new DeadLetters(this.kafka, this.dependencies);
    try {
      while (!signal.aborted) {
        this.rememberPartitions();
        this.membership = new Membership(this.kafka, this.owner, deadLetters, this.dependencies);
        await this.membership.run(signal).catch((error: unknown) => this.crashed(error));
        await pause(REJOIN_MS, signal);
      }
    } finally {
      await this.owner.close();
      await Promise.allSettled([this.writer.close(), deadLetters.close()]);
    }
  }

  private crashed(error: unknown): void {
    if (isRefusal(error)) throw new FatalError(`Kafka refused access: ${messageOf(error)}`);
    this.lastFailure = messageOf(error);
    this.dependencies.complain('kafka', { error: this.lastFailure }, 'Kafka is unavailable; trying again');
  }

  async send(records: Posted[]): Promise<Rejection[]> {
    await this.writer.writeRecords(records.map(({ value }) => value));
    return [];
  }

  /** So that reports can still be found while Kafka is down. */
  private rememberPartitions(): void {
    const ranges = this.membership?.offsets.ranges;
    if (ranges?.size) this.knownPartitions = [...ranges.keys()];
  }

  partitions(): number[] {
    this.rememberPartitions();
    if (this.knownPartitions.length === 0) throw new Unavailable("Kafka has not yet named the topic's partitions");
    return this.knownPartitions;
  }

  endOffset(partition: number): number | undefined {
    return this.membership?.offsets.ranges.get(partition)?.high;
  }

  problem(): string | undefined {
    if (!this.owner.isMember()) return `not in the Kafka consumer group: ${this.lastFailure ?? 'joining'}`;
    this.lastFailure = undefined;
    return this.membership?.offsets.ranges.size ? undefined : "reading the topic's offsets";
  }
}
