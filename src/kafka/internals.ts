// The parts of kafkajs 2.2.4 that its typings leave out, as far as this folder uses them.
import { createRequire } from 'node:module';
import type { Kafka, PartitionMetadata } from 'kafkajs';

export const requireInternal = createRequire(createRequire(import.meta.url).resolve('kafkajs/src/index.js'));

export interface RawMessage {
  offset: string;
  key: Buffer | null;
  value: Buffer | null;
  timestamp: string;
  isControlRecord: boolean;
  batchContext?: { producerId: string; inTransaction: boolean };
}

export interface FetchedPartition {
  messages: RawMessage[];
  abortedTransactions?: { producerId: string; firstOffset: string }[];
}

export interface FetchResponse {
  responses: { partitions: FetchedPartition[] }[];
}

export interface Metadata {
  brokers: { nodeId: number; host: string; port: number }[];
  clusterId: string | null;
  topicMetadata: { topic: string; partitionMetadata: PartitionMetadata[] }[];
}

export interface Exchange {
  request: { apiKey: number; apiVersion: number; apiName: string; encode: () => Promise<unknown> };
  response: { decode: (bytes: Buffer) => unknown; parse: (decoded: unknown) => unknown };
}

export interface Connection {
  socket?: { destroy(): void };
  requestQueue: { inflight: Map<number, { entry: { apiName: string } }> };
  rejectRequests(error: Error): void;
  disconnect(): Promise<unknown>;
}

export interface ConnectionPool {
  host: string;
  port: number;
  pool: Connection[];
  send: (this: ConnectionPool, exchange: Exchange) => Promise<unknown>;
}

export interface PartitionOffset {
  partition: number;
  offset: string;
}

export interface Broker {
  nodeId: number;
  connectionPool: ConnectionPool;
  /** By API key. */
  versions: Partial<Record<number, { minVersion: number; maxVersion: number }>>;
  isConnected(): boolean;
  metadata(topics: string[]): Promise<Metadata>;
  listOffsets(request: object): Promise<{ responses: { partitions: PartitionOffset[] }[] }>;
  offsetFetch(request: object): Promise<{ responses: { partitions: PartitionOffset[] }[] }>;
  fetch(request: object): Promise<FetchResponse>;
  createTopics(request: object): Promise<unknown>;
  describeConfigs(request: object): Promise<{
    resources: { configEntries: { configName: string; configValue: string }[] }[];
  }>;
  describeGroups(request: object): Promise<{ groups: { members: unknown[] }[] }>;
  heartbeat(request: object): Promise<unknown>;
}

export interface BrokerPool {
  brokers: Record<string, Broker>;
  seedBroker: Broker;
  metadata: Metadata | null;
  connect(): Promise<void>;
  connectBroker(broker: Broker): Promise<void>;
  findConnectedBroker(this: BrokerPool): Promise<Broker>;
  withBroker<T>(this: BrokerPool, use: (found: { nodeId: number; broker: Broker }) => Promise<T>): Promise<T>;
  refreshMetadata(topics: string[]): Promise<void>;
}

export interface Runner {
  running: boolean;
  fetchManager: { stop(): Promise<void> };
  fetch: (this: Runner, nodeId: number) => Promise<unknown[]>;
}

interface TopicOffsets<Partition> {
  topic: string;
  partitions: Partition[];
}

export interface Cluster {
  brokerPool: BrokerPool;
  connect(): Promise<void>;
  disconnect(): Promise<void>;
  addTargetTopic(topic: string): Promise<void>;
  findBroker(which: { nodeId: number }): Promise<Broker>;
  findControllerBroker(): Promise<Broker>;
  findGroupCoordinator(which: { groupId: string }): Promise<Broker>;
  findTopicPartitionMetadata(topic: string): PartitionMetadata[];
  fetchTopicsOffset: (
    this: Cluster,
    topics: TopicOffsets<{ partition: number }>[],
  ) => Promise<TopicOffsets<PartitionOffset>[]>;
}

/** The connections beneath an admin client, which can ask for one partition or one topic where the client asks for all. */
export function createCluster(kafka: Kafka): Cluster {
  const key = Object.getOwnPropertySymbols(kafka).find(({ description }) => description?.endsWith(':createCluster'));
  if (!key) throw new Error('this version of kafkajs is not supported');
  const create = (kafka as unknown as Record<symbol, (options: object) => Cluster>)[key];
  return create({ allowAutoTopicCreation: false });
}

export function prototypeOf(path: string): unknown {
  return (requireInternal(path) as { prototype: unknown }).prototype;
}
