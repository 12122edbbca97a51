// What the service benchmarks share: their own Kafka and Redis on loopback, a replica, and traffic to send it.
import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { Redis } from 'ioredis';
import kafkajs from 'kafkajs';
import { modelFromSpec } from '../src/models/spec.js';
import { seededRandom } from '../src/numeric/random.js';
import { throwawayFolder } from '../test/harness/local-site.js';
import { createTopic, eventually, freePort, kafkaClient, startKafka, startRedis } from '../test/harness/services.js';
import { spawnTailcast } from '../test/support/cli.js';

export const TOPIC = 'tailcast.slots';
export const PARTITIONS = 6;
export const SLOT_MS = 10;
export const RECORD_SLOTS = 100;

/** Loaded into the replica: on SIGUSR2 it collects its garbage and prints what is left. */
const MEMORY_PROBE = `process.on('SIGUSR2', () => { gc(); gc(); console.error(JSON.stringify(process.memoryUsage())); })`;

for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));

export async function startServers() {
  const [kafka, redis] = await Promise.all([startKafka(), startRedis()]);
  await createTopic(kafka.brokers, TOPIC, PARTITIONS);
  const producer = kafkaClient(kafka.brokers).producer({ createPartitioner: kafkajs.Partitioners.DefaultPartitioner });
  await producer.connect();
  const close = () => Promise.all([producer.disconnect(), kafka.close(), redis.close()]);
  return {
    brokers: kafka.brokers,
    redisUrl: redis.url,
    send: (messages) => producer.send({ topic: TOPIC, messages }),
    close,
  };
}

export async function startReplica({ brokers, redisUrl }, config) {
  const [file, port] = [`${throwawayFolder('bench').folder}/tailcast.yaml`, await freePort()];
  writeFileSync(file, JSON.stringify({ ...config, kafka: { ...config.kafka, brokers }, redis: { url: redisUrl } }));
  const NODE_OPTIONS = `--expose-gc --import=data:text/javascript,${encodeURIComponent(MEMORY_PROBE)}`;
  const { child, output, exited } = spawnTailcast(['serve', '--config', file, '--port', port], { NODE_OPTIONS });
  process.on('exit', () => child.kill('SIGKILL'));
  const request = (path, init?) => fetch(`http://127.0.0.1:${port}${path}`, init);
  await eventually(async () => (await request('/readyz')).ok);
  return {
    child,
    url: `http://127.0.0.1:${port}`,
    request,
    /** Gives a function that lists a metric's values in one scrape. */
    scrape: async () => {
      const text = await (await request('/metrics')).text();
      return (name) =>
        [...text.matchAll(new RegExp(`^tailcast_${name}(?:\\{.*\\})? (\\S+)$`, 'gm'))].map(([, value]) =>
          Number(value),
        );
    },
    memory: async () => {
      child.kill('SIGUSR2');
      await once(child.stderr, 'data');
      const { heapUsed, external, rss } = JSON.parse(output.stderr.trim().split('\n').at(-1));
      return { kept: heapUsed + external, rss };
    },
    stop: () => (child.kill(), exited),
  };
}

/**
 * Copies the saved state of the first `originals` links under the names of the others, each from its number modulo that.
 * Every field of a link's state, and of that state's checksums, ends with the link's name.
 */
export async function copyLinks({ redisUrl }, originals, links, nameOf) {
  const redis = new Redis(redisUrl);
  for (const key of [...(await redis.keys('*:state')), ...(await redis.keys('*:checksums'))]) {
    const fields = Object.entries(await redis.hgetallBuffer(key));
    for (let original = 0; original < originals; original++) {
      const own = fields.filter(([field]) => field.endsWith(`:${nameOf(original)}`));
      const copyOf = (index) =>
        own.flatMap(([field, value]) => [field.replace(nameOf(original), nameOf(index)), value]);
      for (let index = original + originals; own.length > 0 && index < links; index += originals)
        await redis.hset(key, ...copyOf(index));
    }
  }
  redis.disconnect();
}

const LOOP_SLOTS = 120_000;
/** Bursty, long-memory, heavy-tailed and periodic traffic, each of about 60 packets a slot. */
const LOOPS = [
  { kind: 'mmpp2', rates: [50, 120], alpha: 0.01, beta: 0.1 },
  { kind: 'fgn', mean: 60, variance: 300, hurst: 0.85 },
  { kind: 'sessions', sessionRate: 0.5, packetRate: 4, shape: 1.5, minDuration: 10 },
  { kind: 'periodic', rates: [150, 40, 40, 70, 40, 40, 70, 40, 40, 70, 40, 40] },
].map((spec, seed) =>
  Array.from(modelFromSpec(spec).generate(LOOP_SLOTS, seededRandom(seed)), (count) => Math.max(0, Math.round(count))),
);

export const LINK_SETTINGS = { capacity: '11kpps', buffer: '200pkt' };

/** A Kafka message with `slots` of link number `index`, from slot `first` after `origin`. Its traffic is that of link number `like`. */
export function messageOf(index, origin, first, slots = RECORD_SLOTS, like = index) {
  const [link, loop] = [`link-${index}`, LOOPS[like % LOOPS.length]];
  const packets = Array.from(
    { length: slots },
    (_, slot) => loop[(7919 * like + first + slot + LOOP_SLOTS) % LOOP_SLOTS],
  );
  return { key: link, value: JSON.stringify({ link, start: origin + first * SLOT_MS, slotMs: SLOT_MS, packets }) };
}

/** On a shared Linux host, the share of wanted processor time that went to other guests since this was called. */
export function watchSteal() {
  if (!existsSync('/proc/stat')) return () => 'unknown';
  const read = () => {
    const [, user, nice, system, , , , , steal] = readFileSync('/proc/stat', 'utf8').split(/\s+/, 9).map(Number);
    return { steal, wanted: user + nice + system + steal };
  };
  const from = read();
  return (to = read()) => `${((100 * (to.steal - from.steal)) / (to.wanted - from.wanted)).toFixed(0)}%`;
}

export const sum = (values) => values.reduce((total, value) => total + value, 0);
export const quantile = (values, share) =>
  values.toSorted((one, other) => one - other)[Math.floor(share * (values.length - 1))];
