import { isIP } from 'node:net';
import { Cluster, Redis, type RedisOptions } from 'ioredis';
import { InputError, messageOf } from '../../units/input-error.js';
import type { Config } from '../../config/schema.js';
import { tlsOptions } from '../../config/tls.js';
import type { ErrorHandler } from '../../runtime/log.js';

export type RedisClient = Redis | Cluster;

const COMMAND_TIMEOUT_MS = 5000;
const retryDelay = (attempt: number): number => Math.min(100 * attempt, 1000);

function addressOf(url: URL): { host: string; port: number } {
  return { host: url.hostname.replace(/^\[|\]$/g, ''), port: Number(url.port || 6379) };
}

function decoded(part: string): string | undefined {
  try {
    return decodeURIComponent(part) || undefined;
  } catch {
    throw new InputError('redis.url: write a % in the user name or password as %25');
  }
}

function createClient({ redis, secrets }: Config, url: URL): RedisClient {
  const tls = tlsOptions(redis.tls || url.protocol === 'rediss:', 'redis.tls');
  const seed = addressOf(url);
  const seeds = [seed, ...redis.nodes.map((node) => addressOf(new URL(`redis://${node}`)))];
  const options = {
    username: decoded(url.username),
    password: secrets.redisPassword ?? decoded(url.password),
    db: Number(url.pathname.slice(1)) || 0,
    tls,
    commandTimeout: COMMAND_TIMEOUT_MS,
    // A connection that hangs is dropped, with all that waits to be written to it.
    socketTimeout: COMMAND_TIMEOUT_MS,
    // With Redis down, commands fail at once instead of piling up, and none is sent later behind its caller's back.
    maxRetriesPerRequest: 0,
    autoResendUnfulfilledCommands: false,
  } satisfies RedisOptions;
  const connection = { lazyConnect: true, enableOfflineQueue: false };
  if (redis.mode === 'cluster') {
    return new Cluster(seeds, {
      ...connection,
      redisOptions: options,
      clusterRetryStrategy: retryDelay,
      // A primary that hangs redirects nobody to its successor.
      slotsRefreshInterval: COMMAND_TIMEOUT_MS,
      // ioredis would connect to a name's address, which the certificate does not hold.
      ...(tls && { dnsLookup: (host, found) => found(null, host) }),
    });
  }
  // A primary that was demoted keeps its connections, while its name or address passes to the new one.
  const reconnectOnError = (error: Error): boolean => error.message.includes('READONLY');
  const common = { ...options, ...connection, retryStrategy: retryDelay, reconnectOnError };
  if (redis.mode === 'single') {
    return new Redis({
      ...common,
      ...seed,
      tls: tls && { ...tls, servername: isIP(seed.host) ? undefined : seed.host },
    });
  }
  return new Redis({
    ...common,
    sentinels: seeds,
    name: redis.masterName,
    sentinelUsername: redis.sentinelUsername,
    sentinelPassword: secrets.sentinelPassword,
    sentinelRetryStrategy: retryDelay,
    sentinelCommandTimeout: COMMAND_TIMEOUT_MS,
    sentinelTLS: tls,
    enableTLSForSentinelMode: tls !== undefined,
    failoverDetector: true,
  });
}

/** Why ioredis failed, in words about Redis and not about its own options. */
export function reasonOf(error: unknown): string {
  if (error instanceof AggregateError) return reasonOf(error.errors[0]);
  if (error instanceof Error && 'lastNodeError' in error && error.lastNodeError) return reasonOf(error.lastNodeError);
  return /enableOfflineQueue|maxRetriesPerRequest/.test(messageOf(error)) ? 'no connection' : messageOf(error);
}

/** A client that connects, and reconnects, in the background; undefined where no Redis is configured. */
export function connectRedis(config: Config, reportError: ErrorHandler): RedisClient | undefined {
  if (config.redis.url === undefined) return undefined;
  const client = createClient(config, new URL(config.redis.url));
  client.on('error', (error) => reportError('redis', { error: reasonOf(error) }, 'Redis connection failed'));
  client.connect().catch(() => undefined);
  return client;
}
