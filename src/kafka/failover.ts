// What kafkajs needs to carry on when one broker hangs, or one partition has no leader.
import kafkajs from 'kafkajs';
import {
  prototypeOf,
  requireInternal,
  type Broker,
  type BrokerPool,
  type Cluster,
  type ConnectionPool,
  type Metadata,
  type Runner,
} from './internals.js';

/** When each `host:port` last let a request time out. */
const timedOutAt = new Map<string, number>();

const addressOf = ({ host, port }: ConnectionPool): string => `${host}:${port}`;

/** Orders addresses so that the one that last hung comes last. */
export function byLastTimeout(one: string, other: string): number {
  return (timedOutAt.get(one) ?? 0) - (timedOutAt.get(other) ?? 0);
}

/** kafkajs keeps a connection on which a request has timed out, and looks for another broker only when one breaks. */
function hangUpOnTimeouts(): void {
  const prototype = prototypeOf('./network/connectionPool.js') as ConnectionPool;
  const { send } = prototype;
  prototype.send = async function (exchange) {
    try {
      return await send.call(this, exchange);
    } catch (error) {
      if (!(error instanceof Error) || error.name !== 'KafkaJSRequestTimeoutError') throw error;
      // A coordinator holds a join until every member has come, and answers nothing behind it.
      const waiting = this.pool.flatMap(({ requestQueue }) => [...requestQueue.inflight.values()]);
      if (waiting.some(({ entry }) => entry.apiName === 'JoinGroup')) throw error;
      timedOutAt.set(addressOf(this), performance.now());
      const broken = new kafkajs.KafkaJSConnectionError(`${addressOf(this)} does not answer: ${error.message}`);
      for (const connection of this.pool) {
        connection.rejectRequests(broken);
        connection.socket?.destroy();
      }
      await Promise.all(this.pool.map((connection) => connection.disconnect()));
      throw broken;
    }
  };
}

/** Where any broker will do, kafkajs picks one at random, and hides its error, even that of a denied right. */
function preferBrokersThatAnswer(): void {
  const prototype = prototypeOf('./cluster/brokerPool.js') as BrokerPool;
  const byPromise = (one: Broker, other: Broker): number =>
    byLastTimeout(addressOf(one.connectionPool), addressOf(other.connectionPool)) ||
    Number(other.isConnected()) - Number(one.isConnected());
  prototype.findConnectedBroker = async function () {
    for (const broker of Object.values(this.brokers).sort(byPromise)) {
      try {
        await this.connectBroker(broker);
        return broker;
      } catch {
        // The next may answer. If none does, the seed gives the error.
      }
    }
    await this.connect();
    return this.seedBroker;
  };
  prototype.withBroker = async function (use) {
    const broker = await this.findConnectedBroker();
    return use({ nodeId: broker.nodeId, broker });
  };
}

/** kafkajs refuses all metadata, and all offsets, if one partition has no leader. Such a partition's leader is -1. */
function tolerateOfflinePartitions(): void {
  for (let version = 0; version <= 6; version++) {
    const response = requireInternal(`./protocol/requests/metadata/v${version}/response.js`) as {
      parse: (metadata: Metadata) => Promise<Metadata>;
    };
    const { parse } = response;
    response.parse = async (metadata) => {
      const topicMetadata = metadata.topicMetadata.map((topic) => ({ ...topic, partitionMetadata: [] }));
      await parse({ ...metadata, topicMetadata });
      return metadata;
    };
  }
  const prototype = prototypeOf('./cluster/index.js') as Cluster;
  const { fetchTopicsOffset } = prototype;
  prototype.fetchTopicsOffset = function (topics) {
    const fetchOne = async (asked: (typeof topics)[number]): ReturnType<Cluster['fetchTopicsOffset']> => {
      const { topic } = asked;
      const led = this.findTopicPartitionMetadata(topic).filter(({ leader }) => leader >= 0);
      const partitions = asked.partitions.filter(({ partition }) => led.some((each) => each.partitionId === partition));
      const found = (await fetchTopicsOffset.call(this, [{ ...asked, partitions }])).flatMap((each) => each.partitions);
      const offline = asked.partitions.filter((each) => !partitions.includes(each));
      return [{ topic, partitions: [...found, ...offline.map(({ partition }) => ({ partition, offset: '-1' }))] }];
    };
    return Promise.all(topics.map(fetchOne)).then((each) => each.flat());
  };
}

/**
 * When the set of brokers changes, kafkajs replaces its fetchers, even for a consumer that was stopped meanwhile. Their
 * fetches then return at once, in a loop that lets no timer, signal or request through.
 */
function stopStrayFetchers(): void {
  const prototype = prototypeOf('./consumer/runner.js') as Runner;
  const { fetch } = prototype;
  prototype.fetch = function (nodeId) {
    if (!this.running) void this.fetchManager.stop();
    return fetch.call(this, nodeId);
  };
}

export function enableFailover(): void {
  stopStrayFetchers();
  hangUpOnTimeouts();
  preferBrokersThatAnswer();
  tolerateOfflinePartitions();
}
