import type { Kafka } from 'kafkajs';
import { messageOf } from '../../units/input-error.js';
import type { Dependencies, Rejection } from '../partitions/dependencies.js';
import type { Owner } from '../partitions/owner.js';
import type { Partition } from '../partitions/partition.js';
import { FatalError, Unavailable } from '../state/store.js';
import { pause, untilAborted, within } from '../timing.js';
import type { Posted, Transport } from '../transport.js';
import { createKafka, isRefusal } from './client.js';
import { DeadLetters } from './dead-letters.js';
import { Membership } from './membership.js';
import { TopicWriter } from './producer.js';

const REJOIN_MS = 1000;
const LEAVE_MS = 2000;

/** Records travel through a Kafka topic, whose partitions the consumer group shares out. */
export class KafkaTransport implements Transport {
  private readonly kafka: Kafka;
  private readonly writer: TopicWriter;
  private readonly deadLetters: DeadLetters;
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
    this.deadLetters = new DeadLetters(this.kafka, dependencies);
    owner.isMember = () => this.membership?.isLive() ?? false;
    owner.isCaughtUp = (partition) => this.lagOf(partition) === 0;
  }

  async run(signal: AbortSignal): Promise<void> {
    try {
      // A stop does not wait for a broker that does not answer.
      await Promise.race([this.consume(signal), untilAborted(signal)]);
    } finally {
      const partitions = this.membership?.reading();
      // Saved before leaving the group, so that the next owner has nothing to read twice.
      await this.owner.close();
      const left = Promise.all([this.membership?.leave(partitions), this.writer.close(), this.deadLetters.close()]);
      await within(LEAVE_MS, left).catch((error: unknown) =>
        this.dependencies.log.warn({ error: messageOf(error) }, 'stopping without taking leave of Kafka'),
      );
    }
  }

  private async consume(signal: AbortSignal): Promise<void> {
    while (!signal.aborted) {
      this.rememberPartitions();
      const membership = new Membership(this.kafka, this.owner, this.deadLetters, this.dependencies);
      this.membership = membership;
      try {
        await membership.run(signal);
      } catch (error) {
        this.crashed(error);
        await membership.leave();
        await pause(REJOIN_MS, signal);
      }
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

  lagOf(partition: Partition): number | undefined {
    return this.owner.isMember() ? this.membership?.offsets.lagOf(partition) : undefined;
  }

  problem(): string | undefined {
    if (!this.owner.isMember()) return `not in the Kafka consumer group: ${this.lastFailure ?? 'joining'}`;
    this.lastFailure = undefined;
    const placed =
      this.membership?.offsets.areFresh() && this.membership.reading().length === this.owner.partitions().length;
    return placed ? undefined : "reading the topic's offsets";
  }
}
