// Starts the Kafka and Redis that service tests share. The workers learn of them through the environment.
import { probeKafka, startKafka } from './kafka.js';
import { lacks } from './lacks.js';
import { askRedis, startRedis } from './redis.js';

export default async function setUp() {
  const started: { close(): Promise<void> }[] = [];

  async function share(need: string, variable: string, start, probe: (address: string) => Promise<unknown>) {
    const named = process.env[variable];
    if (named) {
      await probe(named).catch((cause) => Promise.reject(new Error(`${variable} names no live server`, { cause })));
    } else if (!(await lacks(need))) {
      const server = await start();
      started.push(server);
      process.env[variable] = server.brokers ?? server.url;
    }
  }

  const tearDown = async () => void (await Promise.all(started.map((server) => server.close())));
  try {
    await share('redis', 'TAILCAST_TEST_REDIS_URL', startRedis, (url) => askRedis(url, 'PING'));
    await share('kafka', 'TAILCAST_TEST_KAFKA_BROKERS', startKafka, probeKafka);
  } catch (error) {
    await tearDown();
    throw error;
  }
  return tearDown;
}
