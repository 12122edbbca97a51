// `npm run services`: a throwaway Kafka, Redis and Prometheus on loopback, until interrupted.
import { startKafka, startPrometheus, startRedis } from './services.js';

const SCRAPED = '127.0.0.1:9477';

// The servers and their files go when this process does, however it ends.
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(0));
setInterval(() => {}, 60_000);

try {
  console.error('Starting Kafka, Redis and Prometheus');
  const [kafka, redis, prometheus] = await Promise.all([startKafka(), startRedis(), startPrometheus([SCRAPED])]);
  console.log(`TAILCAST_KAFKA_BROKERS=${kafka.brokers}\nTAILCAST_REDIS_URL=${redis.url}`);
  console.error(`Prometheus at ${prometheus.url} scrapes ${SCRAPED}. Ctrl-C stops all three and discards their data.`);
} catch (error) {
  console.error(error.message);
  process.exit(1);
}
