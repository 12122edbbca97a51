import { RedisReservations } from './reservations/redis-reservations.js';
import { MemoryReservations, type Reservations } from './reservations/reservations.js';
import type { Config } from '../config/schema.js';
import type { ErrorHandler } from '../runtime/log.js';
import { connectRedis } from './redis/connect.js';
import { RedisStore } from './redis/redis-store.js';
import { MemoryStore } from './memory-store.js';
import type { StateStore } from './store.js';

export interface Stores {
  store: StateStore;
  reservations: Reservations;
  close: () => void;
}

/** Offsets mean something only within one group on one topic, so each pair has its own state. */
export function namespaceOf({ redis, kafka }: Config): string {
  return kafka.brokers.length > 0 ? `${redis.prefix}:${kafka.group}:${kafka.topic}` : `${redis.prefix}:local`;
}

/** In Redis where one is configured, and otherwise in this process. */
export function openStores(config: Config, reportError: ErrorHandler): Stores {
  const redis = connectRedis(config, reportError);
  if (!redis) return { store: new MemoryStore(), reservations: new MemoryReservations(), close: () => undefined };
  const namespace = namespaceOf(config);
  return {
    store: new RedisStore(redis, namespace, reportError),
    reservations: new RedisReservations(redis, namespace, config.expireAfter),
    close: () => redis.disconnect(),
  };
}
