import type { Kafka } from 'kafkajs';
import { InputError, messageOf } from '../../units/input-error.js';
import type { Config } from '../config/schema.js';
import { createKafka, isRefusal } from '../kafka/client.js';
import { rateLimited, type Logger } from '../log.js';
import { connectRedis } from '../redis/connect.js';
import { RedisStore } from '../redis/redis-store.js';
import { openRecordSink } from '../sink.js';
import { MemoryStore } from '../state/memory-store.js';
import { FatalError } from '../state/store.js';
import { pause } from '../timing.js';
import type { Job } from './relay.js';
import { groupOf, runSpell } from './spell.js';
import { Tally } from './tally.js';

const RETRY_MS = 1000;
const TOTALS_MS = 60_000;

/** Each spell begins from the last checkpoint, so any failure is mended by beginning another. */
async function keepRelaying(kafka: Kafka, job: Job, stop: AbortSignal): Promise<void> {
  const { tally } = job;
  const reporting = setInterval(() => tally.report(), TOTALS_MS);
  try {
    while (!stop.aborted) {
      await runSpell(kafka, job, stop).catch((error: unknown) => {
        if (error instanceof FatalError) throw error;
        if (isRefusal(error)) throw new FatalError(`Kafka refused access: ${messageOf(error)}`);
        tally.complain('spell', { error: messageOf(error) }, 'not reading; trying again');
      });
      await pause(RETRY_MS, stop);
    }
  } finally {
    clearInterval(reporting);
    tally.report();
  }
}

/** Turns every configured source into slot records until `stop` aborts. Rejects on a fault that no retry can mend. */
export async function bridge(config: Config, log: Logger, stop: AbortSignal): Promise<void> {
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
  const ended = AbortSignal.any([stop, failed.signal]);
  await Promise.all(
    sources.map((source) => {
      const namespace = `${config.redis.prefix}:bridge:${groupOf({ config, source })}:${config.kafka.topic}`;
      const store = redis ? new RedisStore(redis, namespace) : new MemoryStore();
      const job = { config, source, store, sink, tally: new Tally(log.child({ topic: source.topic })) };
      return keepRelaying(kafka, job, ended).catch((error: unknown) => failed.abort(error));
    }),
  );
  redis?.disconnect();
  await sink.close();
  failed.signal.throwIfAborted();
}
