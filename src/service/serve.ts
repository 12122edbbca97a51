import { firstValueFrom, takeUntil, fromEvent, type Observable } from 'rxjs';
import type { SlotRecord } from '../ingest/slot-record.js';
import type { Assessor } from '../pipeline/forecast-each.js';
import { settingsFor } from './config/link-rules.js';
import type { Config } from './config/schema.js';
import { feedFrom } from './feed.js';
import { linkRoutes } from './http/link-routes.js';
import { probeRoutes } from './http/probe-routes.js';
import { createServer } from './http/server.js';
import { slotRoutes } from './http/slot-routes.js';
import { WRITES_OFF, writesAreOff } from './http/write-guard.js';
import { KafkaTransport } from './kafka/kafka-transport.js';
import { LocalTransport } from './local-transport.js';
import { rateLimited, type Logger } from './log.js';
import { Health } from './metrics/health.js';
import { Monitor } from './metrics/monitor.js';
import { Owner } from './partitions/owner.js';
import { connectRedis } from './redis/connect.js';
import { RedisStore } from './redis/redis-store.js';
import { Directory } from './state/directory.js';
import { MemoryStore } from './state/memory-store.js';
import { startPool } from './workers/pool.js';

/** Offsets mean something only within one group on one topic, so each pair has its own state. */
function namespaceOf({ redis, kafka }: Config): string {
  return kafka.brokers.length > 0 ? `${redis.prefix}:${kafka.group}:${kafka.topic}` : `${redis.prefix}:local`;
}

/**
 * Runs the service until `stop` aborts, then saves its state. `sources$` are records that the process makes itself.
 * Rejects on a fault that trying again cannot mend.
 */
export async function serve(
  config: Config,
  log: Logger,
  sources$: Observable<SlotRecord>,
  stop: AbortSignal,
): Promise<void> {
  const complain = rateLimited(log);
  const health = new Health();
  const redis = connectRedis(config, complain);
  const store = redis ? new RedisStore(redis, namespaceOf(config)) : new MemoryStore();
  const pool = startPool(config.workers);
  const assessor: Assessor = (job) => pool.assessor(job).finally(health.refreshTime.startTimer());
  const dependencies = { config, log, complain, health, store, assessor };
  const ending = new AbortController();
  try {
    const owner = new Owner(dependencies);
    const transport =
      config.kafka.brokers.length > 0 ? new KafkaTransport(owner, dependencies) : new LocalTransport(owner);
    const directory = new Directory(
      store,
      () => transport.partitions(),
      (link) => settingsFor(config, link),
    );
    const monitor = new Monitor(owner, transport, dependencies);
    const routes = [...probeRoutes(monitor), ...slotRoutes(transport, dependencies), ...linkRoutes(directory)];
    const server = await createServer(routes, dependencies);
    const url = await server.listen({ host: config.http.host, port: config.http.port });
    log.info(
      {
        url,
        transport: transport instanceof KafkaTransport ? 'kafka' : 'in-process',
        state: redis ? 'redis' : 'in-process',
      },
      'listening',
    );
    if (writesAreOff(config)) log.warn(WRITES_OFF);

    const running = transport.run(ending.signal);
    const feeding = feedFrom(sources$, transport, dependencies, ending.signal);
    void monitor.watchForSplits(directory, ending.signal);
    const stopped$ = fromEvent(stop, 'abort');
    const failure = stop.aborted
      ? undefined
      : await Promise.race([
          firstValueFrom(owner.failed$.pipe(takeUntil(stopped$)), { defaultValue: undefined }),
          running,
          feeding,
        ]);
    log.info('stopping');
    // Requests under way finish first, so that what they bring is in the last checkpoint.
    await server.close();
    ending.abort();
    await running;
    if (failure) throw failure;
  } finally {
    ending.abort();
    redis?.disconnect();
    await pool.close();
  }
}
