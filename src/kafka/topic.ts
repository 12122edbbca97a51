import { setTimeout as sleep } from 'node:timers/promises';
import kafkajs, { type PartitionMetadata } from 'kafkajs';
import { messageOf } from '../units/input-error.js';
import type { Kafka } from './client.js';
import { errorType, explainDenial, isAccessDenied } from './errors.js';
import { createCluster, type Broker, type Cluster } from './internals.js';
import { identifyTopic, type TopicIdentity } from './topic-identity.js';

/** A partition's oldest retained offset, and the one after its newest. */
export interface OffsetRange {
  low: number;
  high: number;
}

export interface TopicDescription extends TopicIdentity {
  cluster: string;
  /** The live brokers, as `host:port`. */
  brokers: string[];
  /** In order. One that is offline has the leader -1. */
  partitions: PartitionMetadata[];
}

const [LATEST, EARLIEST] = [-1, -2];
const MOST_DEFAULT_REPLICAS = 3;
/** A topic just created is unknown to the brokers for a moment. */
const NEW_TOPIC = { attempts: 50, waitMs: 100 };

export const isMissingTopic = (error: unknown): boolean => errorType(error) === 'UNKNOWN_TOPIC_OR_PARTITION';

/** Asks Kafka about one topic, and never about another's. It connects on first use, and afresh after a failure. */
export class Topic {
  private connection: Promise<Cluster> | undefined;
  private closed = false;

  constructor(
    private readonly kafka: Kafka,
    readonly name: string,
  ) {}

  private async connect(): Promise<Cluster> {
    const cluster = createCluster(this.kafka.client);
    try {
      await cluster.connect();
      return cluster;
    } catch (error) {
      void cluster.disconnect();
      throw error;
    }
  }

  /** Runs `ask` on the connections. `right` is what it needs on the topic. */
  async use<T>(right: string, ask: (cluster: Cluster) => Promise<T>): Promise<T> {
    if (this.closed) throw new Error('the connection to Kafka was closed');
    const connection = (this.connection ??= this.connect());
    try {
      return await ask(await connection);
    } catch (error) {
      // An error that Kafka names came over a connection that works.
      if (!errorType(error) && this.connection === connection) void this.disconnect();
      throw explainDenial(error, { topic: `${right} on the topic ${this.name}` });
    }
  }

  describe(): Promise<TopicDescription> {
    return this.use('Describe', async ({ brokerPool }) => {
      await brokerPool.refreshMetadata([this.name]);
      const { metadata } = brokerPool;
      if (!metadata) throw new Error('the connection to Kafka was closed');
      const brokers = metadata.brokers.map(({ host, port }) => `${host}:${port}`);
      this.kafka.discovered = brokers;
      return {
        ...(await identifyTopic(await brokerPool.findConnectedBroker(), this.name)),
        cluster: metadata.clusterId ?? '',
        brokers,
        partitions: metadata.topicMetadata[0].partitionMetadata.toSorted((a, b) => a.partitionId - b.partitionId),
      };
    });
  }

  /** Describes the topic, which it first creates if it is missing. */
  async ensure(partitions: number): Promise<TopicDescription> {
    for (let attempt = 0; ; attempt++) {
      try {
        return await this.describe();
      } catch (error) {
        if (!isMissingTopic(error) || attempt === NEW_TOPIC.attempts) throw error;
      }
      await (attempt === 0 ? this.create(partitions) : sleep(NEW_TOPIC.waitMs));
    }
  }

  /** With `validateOnly`, it only finds out whether Kafka would. Gives the number of replicas. */
  create(numPartitions: number, validateOnly = false): Promise<number> {
    return this.use('Create', async (cluster) => {
      const { brokerPool } = cluster;
      await brokerPool.refreshMetadata([]);
      const controller = await cluster.findControllerBroker();
      const brokers = brokerPool.metadata?.brokers.length ?? 1;
      const replicationFactor = this.kafka.settings.replicationFactor ?? (await defaultReplicas(controller, brokers));
      // The brokers' default may be to compact.
      const configEntries = [{ name: 'cleanup.policy', value: 'delete' }];
      const topics = [{ topic: this.name, numPartitions, replicationFactor, configEntries }];
      await controller.createTopics({ topics, validateOnly }).catch((error: unknown) => {
        if (errorType(error) === 'TOPIC_ALREADY_EXISTS') return;
        const cause = error instanceof kafkajs.KafkaJSAggregateError ? error.errors[0] : error;
        const shape = `${numPartitions} partitions of ${replicationFactor} replicas`;
        throw new Error(`cannot create the topic ${this.name} with ${shape}: ${messageOf(cause)}`, { cause });
      });
      return replicationFactor;
    });
  }

  /** Each partition's first offset at or after `timestamp`, from the leaders that answer. -1 where it has none. */
  offsetsAt({ partitions }: TopicDescription, timestamp: number): Promise<Map<number, number>> {
    return this.use('Describe', async (cluster) => {
      const fromLeader = async (nodeId: number): Promise<[number, number][]> => {
        const led = partitions.filter(({ leader }) => leader === nodeId);
        const asked = led.map(({ partitionId }) => ({ partition: partitionId, timestamp }));
        const broker = await cluster.findBroker({ nodeId });
        const { responses } = await broker.listOffsets({ topics: [{ topic: this.name, partitions: asked }] });
        return responses[0].partitions.map(({ partition, offset }) => [partition, Number(offset)]);
      };
      const leaders = [...new Set(partitions.map(({ leader }) => leader))].filter((leader) => leader >= 0);
      const answers = await Promise.allSettled(leaders.map(fromLeader));
      const failures = answers.filter((answer) => answer.status === 'rejected').map(({ reason }): unknown => reason);
      if (failures.length > 0 && (failures.length === answers.length || isAccessDenied(failures[0]))) throw failures[0];
      return new Map(answers.flatMap((answer) => (answer.status === 'fulfilled' ? answer.value : [])));
    });
  }

  /** By partition. One that is offline, or whose leader does not answer, is left out. */
  async offsetRanges(description: TopicDescription): Promise<Map<number, OffsetRange>> {
    const lows = await this.offsetsAt(description, EARLIEST);
    const partitions = description.partitions.filter(({ partitionId }) => lows.has(partitionId));
    const highs = await this.offsetsAt({ ...description, partitions }, LATEST);
    return new Map([...highs].map(([partition, high]) => [partition, { low: lows.get(partition) ?? 0, high }]));
  }

  /** The group's committed offset; below 1 with none. */
  committedOffset(groupId: string, partition: number): Promise<number> {
    return this.use('Describe', async (cluster) => {
      await cluster.addTargetTopic(this.name);
      const coordinator = await cluster.findGroupCoordinator({ groupId });
      const topics = [{ topic: this.name, partitions: [{ partition }] }];
      const { responses } = await coordinator.offsetFetch({ groupId, topics });
      return Number(responses.at(0)?.partitions.at(0)?.offset ?? 0);
    });
  }

  close(): Promise<void> {
    this.closed = true;
    return this.disconnect();
  }

  private async disconnect(): Promise<void> {
    const { connection } = this;
    this.connection = undefined;
    await connection?.then((cluster) => cluster.disconnect()).catch(() => undefined);
  }
}

/** The brokers' default if it is above one and may be read, and otherwise one on each broker, up to three. */
async function defaultReplicas(broker: Broker, brokers: number): Promise<number> {
  const type = kafkajs.ConfigResourceTypes.BROKER;
  const resources = [{ type, name: String(broker.nodeId), configNames: ['default.replication.factor'] }];
  const answer = await broker.describeConfigs({ resources }).catch((error: unknown) => {
    if (!errorType(error)) throw error;
  });
  const theirs = Number(answer?.resources[0].configEntries.at(0)?.configValue);
  return theirs > 1 ? theirs : Math.min(MOST_DEFAULT_REPLICAS, brokers);
}
