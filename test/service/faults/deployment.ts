// What the fault tests share: a topic with three links, replicas that read it, and the reports that must come of it.
import kafkajs from 'kafkajs';
import { Redis } from 'ioredis';
import { expect, onTestFinished } from 'vitest';
import { seededRandom } from '../../../src/numeric/random.js';
import { askRedis } from '../../harness/redis.js';
import { createTopic, eventually, kafkaClient, shared, uniqueName } from '../../harness/services.js';
import { tailcast } from '../../support/cli.js';
import { scratchFile } from '../../support/scratch.js';
import { analyzed, LINK_DEFAULTS, startService } from '../../support/service.js';
import { recordsOf } from '../../support/traffic.js';

/** Poisson counts at a light load, which are several times quicker to fit than bursts. */
export function steadyCounts(slots, seed = 1) {
  const random = seededRandom(seed);
  return Array.from({ length: slots }, () => random.poisson(5));
}

/** The default partitioner puts these on partitions 0, 1 and 2 of three. */
export const LINKS = ['eth0', 'eth4', 'eth6'];
/** A horizon boundary, the fifth. */
export const SLOTS = 1536;
export const COUNTS = Object.fromEntries(LINKS.map((link, index) => [link, steadyCounts(SLOTS, index + 1)]));
export const START = Date.now() - 60_000;
/** No link goes stale, however slow the machine. */
export const DEFAULTS = { ...LINK_DEFAULTS, staleAfter: '1h' };
/** As docs/operations.md gives it. */
export const LEAST_ACL =
  '~tailcast:* +info +eval +type +del +hget +hmget +hscan +hgetall +hset +hdel +hincrby +pexpire';
/** For tests that wait for the group to evict a replica. */
export const SHORT_SESSION = { sessionTimeout: '3s' };

/** The links' slots from `first` to before `end`, 32 to a record, in time order. */
export function traffic(first = 0, end = SLOTS) {
  const options = { size: 32, start: START + 10 * first };
  return LINKS.flatMap((link) => recordsOf(link, COUNTS[link].slice(first, end), options)).sort(
    (one, other) => one.start - other.start,
  );
}

let undisturbed;

/** Whole reports, track record included, must come to equal those of `analyze`, which meets no fault. */
export async function expectUndisturbed(service, links = LINKS) {
  undisturbed ??= Promise.all(LINKS.map((link) => analyzed(link, COUNTS[link])));
  for (const expected of (await undisturbed).filter(({ link }) => links.includes(link))) {
    expect(await service.reportAt(expected.link, SLOTS)).toEqual(expected);
  }
}

export const untilCounted = (service, slots) => Promise.all(LINKS.map((link) => service.reportAt(link, slots)));

export const untilMetric = (service, name, value, labels = {}) =>
  eventually(async () => expect(await service.metric(`tailcast_${name}`, labels)).toEqual(value));

export const untilLogged = (service, fields) =>
  eventually(() => expect(service.logs()).toContainEqual(expect.objectContaining(fields)));

/** `/readyz` and the metric must agree. */
export const untilNotReady = (service, why) =>
  eventually(async () => {
    expect(await service.request('/readyz')).toEqual({ status: 503, body: { error: expect.stringMatching(why) } });
    expect(await service.metric('tailcast_ready')).toBe(0);
  });

/** The links that have any series on a replica's `/metrics`. */
export async function linksShown(service) {
  return [...new Set((await service.series()).flatMap(({ labels }) => labels.link ?? []))].sort();
}

export const askAdmission = (service, link, flow, headers = {}) =>
  service.request(`/v1/links/${encodeURIComponent(link)}/admissions`, {
    method: 'POST',
    headers: { 'content-type': 'application/json', ...headers },
    body: JSON.stringify({ flow }),
  });

/** A replica that overruns its time to stop exits with status 1. */
export async function expectCleanStop(service) {
  expect(await service.stop()).toMatchObject({ status: 0, stderr: '' });
}

/** What `tailcast check --json` says of a config, with its exit status. `problems` are their messages, by check. */
export async function checked(config, env = {}) {
  const file = scratchFile('tailcast.yaml', JSON.stringify(config));
  const { status, stdout } = await tailcast(['check', '--config', file, '--json'], { env });
  const { ok, findings } = JSON.parse(stdout);
  expect(status).toBe(ok ? 0 : 1);
  const problems = findings
    .filter(({ level }) => level === 'problem')
    .map(({ check, message }) => `${check}: ${message}`);
  return { ok, findings, problems };
}

/** A server that is closed when the test ends. */
export async function forThisTest(starting) {
  const server = await starting;
  onTestFinished(server.close);
  return server;
}

/** How many bytes a private Redis has been sent since it started. */
export async function bytesReceived({ url }) {
  return Number(/total_net_input_bytes:(\d+)/.exec(await askRedis(url, 'INFO stats'))[1]);
}

async function connected(client, use) {
  await client.connect();
  try {
    return await use(client);
  } finally {
    await client.disconnect();
  }
}

/** A new topic and group. `config` goes to each replica, under what `start` is given. */
export async function deploy({ brokers = shared.brokers, partitions = 3, kafka = {}, redis = {}, ...config } = {}) {
  const [topic, group] = [uniqueName('slots'), uniqueName('group')];
  const namespace = `tailcast:${group}:${topic}`;
  const redisUrl = redis.url ?? shared.redisUrl;
  await createTopic(brokers, topic, partitions);
  const client = kafkaClient(brokers, { retry: { retries: 10, initialRetryTime: 100, maxRetryTime: 2000 } });
  const admin = (use) => connected(client.admin(), use);
  const producer = (use, options = {}) =>
    connected(client.producer({ createPartitioner: kafkajs.Partitioners.DefaultPartitioner, ...options }), use);
  const produce = (messages) =>
    producer((each) => each.send({ topic, messages, compression: kafkajs.CompressionTypes.GZIP }));
  const messagesOf = (records) => records.map((record) => ({ key: record.link, value: JSON.stringify(record) }));
  const configWith = (changes) => ({
    defaults: DEFAULTS,
    ...config,
    ...changes,
    kafka: { brokers, topic, group, ...kafka, ...changes.kafka },
    redis: { url: redisUrl, ...redis, ...changes.redis },
  });

  return {
    topic,
    group,
    client,
    admin,
    producer,
    produce,
    messagesOf,
    send: (records) => produce(messagesOf(records)),
    start: (changes = {}, options = {}) => startService(configWith(changes), options),
    check: (changes = {}, env = {}) => checked(configWith(changes), env),
    /** Waits until the group's offsets are at the end of each partition, as Kafka's own lag tools read them. */
    untilCommitted: () =>
      eventually(() =>
        admin(async (each) => {
          const [{ partitions: committed }] = await each.fetchOffsets({ groupId: group, topics: [topic] });
          for (const { partition, high } of await each.fetchTopicOffsets(topic)) {
            expect(committed).toContainEqual(expect.objectContaining({ partition, offset: high }));
          }
        }),
      ),
    namespace,
    key: (partition, table = 'state') => `${namespace}:{${partition}}:${table}`,
    openRedis() {
      const connection = new Redis(redisUrl).on('error', () => {});
      onTestFinished(() => connection.disconnect());
      return connection;
    },
  };
}
