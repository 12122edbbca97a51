import { messageOf } from '../../units/input-error.js';
import type { Dependencies, Rejection } from '../dependencies.js';
import { formatDeletion } from '../partitions/deletion.js';
import type { PartitionManager } from '../partitions/manager.js';
import type { Partition } from '../partitions/partition.js';
import { FatalError, Unavailable } from '../../runtime/errors.js';
import { pause, untilAborted, within } from '../../runtime/timing.js';
import type { Posted, Transport } from './transport.js';
import { createKafka, isAccessDenied, type Kafka } from '../../kafka/client.js';
import { DeadLetters } from './dead-letters.js';
import { Membership } from './membership.js';
import { TopicWriter } from '../../kafka/producer.js';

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
    private readonly manager: PartitionManager,
    private readonly dependencies: Dependencies,
  ) {
    const { config, log } = dependencies;
    this.kafka = createKafka(config, log);
    this.writer = new TopicWriter(this.kafka, config.kafka.topic, config.kafka.partitions);
    this.deadLetters = new DeadLetters(this.kafka, dependencies);
    manager.isMember = () => this.membership?.isLive() ?? false;
    manager.isCaughtUp = (partition) => this.lagOf(partition) === 0;
  }

  async run(signal: AbortSignal): Promise<void> {
    try {
      // A stop does not wait for a broker that does not answer.
      await Promise.race([this.consume(signal), untilAborted(signal)]);
    } finally {
      const partitions = this.membership?.reading();
      // Saved before leaving the group, so that the next owner has nothing to read twice.
      await this.manager.close();
      const left = Promise.all([this.membership?.leave(partitions), this.writer.close(), this.deadLetters.close()]);
      await within(LEAVE_MS, left).catch((error: unknown) =>
        this.dependencies.log.warn({ error: messageOf(error) }, 'stopping without taking leave of Kafka'),
      );
    }
  }

  private async consume(signal: AbortSignal): Promise<void> {
    while (!signal.aborted) {
      this.rememberPartitions();
      const membership = new Membership(this.kafka, this.manager, this.deadLetters, this.dependencies);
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
    if (isAccessDenied(error)) throw new FatalError(`Kafka refused access: ${messageOf(error)}`);
    this.lastFailure = messageOf(error);
    this.dependencies.reportError('kafka', { error: this.lastFailure }, 'Kafka is unavailable; trying again');
  }

  async send(records: Posted[]): Promise<Rejection[]> {
    await this.writer.writeRecords(records.map(({ value }) => value));
    return [];
  }

  delete(link: string, partitions: number[]): Promise<void> {
    return this.writer.write(partitions.map((partition) => ({ key: link, value: formatDeletion(link), partition })));
  }

  /** So that reports can still be found while Kafka is down. */
  private rememberPartitions(): void {
    const partitions = this.membership?.offsets.partitions;
    if (partitions?.length) this.knownPartitions = partitions;
  }

  partitions(): number[] {
    this.rememberPartitions();
    if (this.knownPartitions.length === 0) throw new Unavailable("Kafka has not yet named the topic's partitions");
    return this.knownPartitions;
  }

  lagOf(partition: Partition): number | undefined {
    return this.manager.isMember() ? this.membership?.offsets.lagOf(partition) : undefined;
  }

  problem(): string | undefined {
    if (!this.manager.isMember()) return `not in the Kafka consumer group: ${this.lastFailure ?? 'joining'}`;
    this.lastFailure = undefined;
    return this.membership?.problem();
  }
}
