/**
 * Real Kafka, Redis and Prometheus for tests in files named *.service.test.ts. See docs/testing.md.
 *
 *   describe.skipIf(await lacks('kafka', 'redis', 'prometheus', 'kcat'))('serve', () => {
 *     it('publishes a tail', async () => {
 *       const { brokers, redisUrl } = shared;            // one of each for the whole run: never stop or flush them
 *       const topic = uniqueName('slots');               // likewise for groups and key prefixes
 *       await createTopic(brokers, topic, 3);
 *       const producer = kafkaClient(brokers).producer();
 *       const kcat = await program('kcat');              // its full path
 *
 *       const prometheus = await startPrometheus([`127.0.0.1:${await freePort()}`]);
 *       onTestFinished(prometheus.close);
 *       await eventually(async () => expect(await prometheus.query('up')).toMatchObject([{ value: 1 }]));
 *
 *       const redis = await startRedis();                // private, at redis.url; or startKafka(), at .brokers
 *       onTestFinished(redis.close);
 *       await redis.stop('SIGKILL');
 *       await redis.start({ keepData: false });          // on the same port
 *     });
 *   });
 *
 * A server that is not closed dies with the process that started it.
 *
 * Private servers: `startKafka(settings)`, `startKafkaCluster` (three `nodes`), `startSecureKafka` (a list of brokers for each
 * kind of TLS and SASL), `startRedis(lines)`, `startSecureRedis(rules)`, `startRedisSentinel`, `startRedisCluster` and
 * `startPrometheus(targets)`. Each has `close()`. A Kafka or Redis server also has `stop(signal)`, `start({keepData})`,
 * `freeze()` and `thaw()`. A broker delays no first rebalance, allows sessions of 500 ms, and creates topics on first use.
 */
import { randomBytes } from 'node:crypto';

export { eventually } from './eventually.js';
export { freePort } from './free-port.js';
export {
  createTopic,
  kafkaClient,
  partitionsOf,
  startKafka,
  startKafkaCluster,
  startSecureKafka,
  withAdmin,
} from './kafka.js';
export { lacks } from './lacks.js';
export { program } from './programs.js';
export { startPrometheus } from './prometheus.js';
export { startRedisCluster, startRedisSentinel } from './redis-groups.js';
export { startRedis, startSecureRedis } from './redis.js';

/** An error in place of `undefined`, which would send a client to whatever listens on its default port. */
function addressIn(variable: string) {
  const address = process.env[variable];
  if (!address) throw new Error(`${variable} is not set: name the file *.service.test.ts, and guard it with lacks()`);
  return address;
}

export const shared = {
  get brokers() {
    return addressIn('TAILCAST_TEST_KAFKA_BROKERS');
  },
  get redisUrl() {
    return addressIn('TAILCAST_TEST_REDIS_URL');
  },
};

/** A name for a topic, group or key prefix that no other test or run uses. */
export function uniqueName(label = 'test') {
  return `${label}-${randomBytes(6).toString('hex')}`;
}
