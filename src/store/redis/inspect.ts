// What the checks ask of Redis. It writes only a key of its own, which it deletes.
import { randomUUID } from 'node:crypto';
import type { Config } from '../../config/schema.js';
import { within } from '../../runtime/timing.js';
import { namespaceOf } from '../open.js';
import type { TopicBinding } from '../store.js';
import { bindingConflict } from './binding.js';
import { connectRedis, reasonOf, type RedisClient } from './connect.js';
import { serverInfo, type ServerInfo } from './server-info.js';

export interface RedisFacts {
  /** Each primary's INFO, and the times by this host's clock between which they were taken. */
  servers: ServerInfo[];
  asked: { from: number; to: number };
  /** The commands that tailcast needs and Redis refused, with its errors. */
  refused: Map<string, string>;
  /** Why the saved state may not be used with the topic. */
  conflict?: string;
  /** The latest format version among the partitions' states. */
  version: number;
}

const CONNECT_MS = 10_000;

async function refusedCommands(redis: RedisClient, key: string): Promise<Map<string, string>> {
  const commands: [string, ...(string | number)[]][] = [
    ['hset', key, 'field', 1],
    ['pexpire', key, 60_000],
    ['eval', 'return 1', 1, key],
    ['type', key],
    ['hget', key, 'field'],
    ['hmget', key, 'field'],
    ['hgetall', key],
    ['hscan', key, 0],
    ['hincrby', key, 'field', 1],
    ['hdel', key, 'field'],
    ['del', key],
  ];
  // Sent together, since the client hangs up on a server that is read-only.
  const answers = await Promise.allSettled(commands.map(([name, ...values]) => redis.call(name, values)));
  return new Map(
    answers.flatMap((answer, at) => (answer.status === 'rejected' ? [[commands[at][0], reasonOf(answer.reason)]] : [])),
  );
}

/** Rejects, with the reason, if Redis cannot be reached. */
export async function inspectRedis(
  config: Config,
  topic: (TopicBinding & { partitions: unknown[] }) | undefined,
): Promise<RedisFacts | undefined> {
  const redis = connectRedis(config, () => undefined);
  if (!redis) return undefined;
  try {
    const ready = new Promise((resolve, reject) => {
      redis.once('ready', resolve);
      redis.on('error', (error) => reject(new Error(reasonOf(error))));
    });
    await within(CONNECT_MS, ready);
    const namespace = namespaceOf(config);
    const from = Date.now();
    const servers = await serverInfo(redis, ['server', 'memory', 'stats']);
    const asked = { from, to: Date.now() };
    const conflict = topic && (await bindingConflict(redis, namespace, topic, 'look').catch(() => undefined));
    const versions = await Promise.all(
      (topic?.partitions ?? [0]).map((_, id) => redis.hget(`${namespace}:{${id}}:state`, 'version').catch(() => 0)),
    );
    const refused = await refusedCommands(redis, `${namespace}:check:${randomUUID()}`);
    return { servers, asked, refused, conflict, version: Math.max(...versions.map((each) => Number(each) || 0)) };
  } finally {
    redis.disconnect();
  }
}
