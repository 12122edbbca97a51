import { InputError, messageOf } from '../../units/input-error.js';
import type { Config } from '../../config/schema.js';
import { createKafka, isAccessDenied, type Kafka } from '../../kafka/client.js';
import { rateLimited, type Logger } from '../../runtime/log.js';
import { BRIDGE_FORMAT } from '../../store/bridge/head-format.js';
import { connectRedis } from '../../store/redis/connect.js';
import { RedisStore } from '../../store/redis/redis-store.js';
import { openRecordSink } from '../sink.js';
import { MemoryStore } from '../../store/memory-store.js';
import { FatalError } from '../../runtime/errors.js';
import { pause, within } from '../../runtime/timing.js';
import type { RelayJob } from './relay.js';
import { groupOf, consumeWhileAssigned } from './consume.js';
import { MessageCounters } from './message-counters.js';
import type { BridgeMonitor } from './monitor.js';
import { TopicHealth } from './topic-health.js';

const RETRY_MS = 1000;
const CLOSE_MS = 1000;
const TOTALS_MS = 60_000;

/** Reading always begins at the last checkpoint, so after any failure it simply begins again. */
async function keepRelaying(kafka: Kafka, job: RelayJob, stop: AbortSignal): Promise<void> {
  const { counters, health } = job;
  const reporting = setInterval(() => counters.report(), TOTALS_MS);
  try {
    while (!stop.aborted) {
      await consumeWhileAssigned(kafka, job, stop).catch((error: unknown) => {
        if (error instanceof FatalError) throw error;
        if (isAccessDenied(error)) throw new FatalError(`Kafka refused access: ${messageOf(error)}`);
        health.fail(messageOf(error));
        counters.failure(messageOf(error));
      });
      await pause(RETRY_MS, stop);
    }
  } finally {
    clearInterval(reporting);
    counters.report();
  }
}

/** Turns every configured source into slot records until `stop` aborts. Rejects on a fault that no retry can cure. */
export async function bridge(config: Config, log: Logger, monitor: BridgeMonitor, stop: AbortSignal): Promise<void> {
  const { sources } = config.bridge;
  if (sources.length === 0) throw new InputError('the configuration has no bridge.sources; see tailcast bridge --help');
  if (config.kafka.brokers.length === 0) throw new InputError('set TAILCAST_KAFKA_BROKERS or kafka.brokers');
  if (sources.some(({ topic }) => topic === config.kafka.topic)) {
    throw new InputError(`bridge.sources: ${config.kafka.topic} is kafka.topic, which the bridge writes to`);
  }
  const kafka = createKafka(config, log);
  const sink = await openRecordSink(config, undefined);
  const redis = connectRedis(config, rateLimited(log));
  if (!redis) log.warn('no Redis is configured, so every start reads the topics from their beginning');
  const failed = new AbortController();
  await Promise.all(
    sources.map((source) => {
      const namespace = `${config.redis.prefix}:bridge:${groupOf({ config, source })}:${config.kafka.topic}`;
      const store = redis ? new RedisStore(redis, namespace, rateLimited(log), BRIDGE_FORMAT) : new MemoryStore();
      const counters = new MessageCounters(log.child({ topic: source.topic }));
      const job = { config, source, store, sink, counters, health: new TopicHealth() };
      monitor.jobs.push(job);
      // A signal for each source: Node takes more than ten listeners on one for a leak.
      const ended = AbortSignal.any([stop, failed.signal]);
      return keepRelaying(kafka, job, ended).catch((error: unknown) => failed.abort(error));
    }),
  );
  redis?.disconnect();
  await within(CLOSE_MS, sink.close()).catch(() => undefined);
  failed.signal.throwIfAborted();
}
