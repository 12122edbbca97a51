import { once } from 'node:events';
import { firstValueFrom, NEVER, noop, type Observable } from 'rxjs';
import type { SlotRecord } from '../ingest/slot-record.js';
import { FairQueue } from '../pipeline/schedule/merge-fairly.js';
import { Backlog } from '../pipeline/schedule/meter-backlog.js';
import { AdmissionController } from './admission/controller.js';
import { admissionMetrics } from './admission/metrics.js';
import { admissionRoutes } from './admission/routes.js';
import { warnOfProblems } from './checks/run-checks.js';
import { settingsFor } from '../config/link-rules.js';
import type { Config } from '../config/schema.js';
import { destinationOf } from './transport/destination.js';
import { feedFrom } from './transport/feed.js';
import { deleteRoute } from './http/delete-route.js';
import { linkRoutes } from './http/link-routes.js';
import { pageRoutes } from './http/page-routes.js';
import { probeRoutes } from './http/probe-routes.js';
import { createServer } from './http/server.js';
import { slotRoutes } from './http/slot-routes.js';
import { WRITES_OFF, writesAreOff } from './http/write-guard.js';
import { LocalTransport } from './transport/local.js';
import { rateLimited, type Logger } from '../runtime/log.js';
import { ServiceMetrics } from './metrics/service-metrics.js';
import { Monitor } from './metrics/monitor.js';
import type { Dependencies } from './dependencies.js';
import { PartitionManager } from './partitions/manager.js';
import { SplitWatch } from './partitions/split-watch.js';
import { GroupWatch } from './planning/group-watch.js';
import { Planner } from './planning/planner.js';
import { planRoutes } from './planning/routes.js';
import { reload } from './reload.js';
import { clockSteps$ } from '../runtime/clock.js';
import type { PacedSource } from '../sources/prometheus/source.js';
import { Directory } from '../store/directory.js';
import { openStores } from '../store/open.js';
import { repeat, within } from '../runtime/timing.js';
import type { Transport } from './transport/transport.js';
import { startPool, type Pool } from './workers/pool.js';

/** How long requests under way may take to finish, once the service is stopping. */
const LAST_REQUESTS_MS = 1500;
const RESTORE_MS = 1000;

async function run(
  dependencies: Dependencies,
  sources$: Observable<SlotRecord>,
  stopped: Promise<unknown>,
  reloads$: Observable<() => Config>,
  paced: PacedSource[],
): Promise<void> {
  const { config, log, metrics, store, reservations } = dependencies;
  const onKafka = config.kafka.brokers.length > 0;
  const manager = new PartitionManager(dependencies);
  const watching = reloads$.subscribe((load) => reload(load, manager, dependencies));
  watching.add(
    clockSteps$.subscribe((ms) =>
      dependencies.reportError('clock', { seconds: Math.round(ms / 1000) }, "this host's clock stepped"),
    ),
  );
  // kafkajs is slow to load, so only a service that uses it does.
  const transport: Transport = onKafka
    ? new (await import('./transport/kafka.js')).KafkaTransport(manager, dependencies)
    : new LocalTransport(manager);
  const directory = new Directory(
    store,
    () => transport.partitions(),
    (link) => settingsFor(config, link),
  );
  const splits = new SplitWatch(manager, directory, dependencies);
  const monitor = new Monitor(manager, transport, splits, dependencies);
  const controller = new AdmissionController(directory, reservations);
  const planner = new Planner(directory);
  const groups = new GroupWatch(planner, directory, manager, dependencies);
  const routes = [
    ...pageRoutes(directory),
    ...probeRoutes(monitor),
    ...slotRoutes(transport, dependencies),
    ...linkRoutes(directory),
    ...planRoutes(planner, groups, config),
    deleteRoute(directory, transport, reservations),
    ...admissionRoutes(controller, reservations, admissionMetrics(reservations, manager, metrics)),
  ];
  const server = await createServer(routes, dependencies);
  const url = await server.listen({ host: config.http.host, port: config.http.port });
  log.info(
    { url, transport: onKafka ? 'kafka' : 'in-process', state: config.redis.url ? 'redis' : 'in-process' },
    'listening',
  );
  if (writesAreOff(config)) log.warn(WRITES_OFF);

  const ending = new AbortController();
  const failed = firstValueFrom(manager.failed$).then((error) => Promise.reject(error));
  const running = transport.run(ending.signal);
  void warnOfProblems(config, log, () => !monitor.problem(), ending.signal);
  void splits.run(ending.signal);
  void groups.run(ending.signal);
  // A Redis that is away is reported by the partitions.
  void repeat(RESTORE_MS, ending.signal, async () => reservations.restore?.(), noop);
  try {
    const destination = destinationOf(transport, directory, dependencies, ending.signal);
    const feeds = paced.map((source) => source(destination, ending.signal));
    await Promise.race([
      stopped,
      failed,
      running,
      feedFrom(sources$, transport, dependencies, ending.signal),
      ...feeds,
    ]);
  } finally {
    log.info('stopping');
    watching.unsubscribe();
    // Requests finish first, so that what they bring is in the last checkpoint.
    await within(LAST_REQUESTS_MS, server.close()).catch(() => server.server.closeAllConnections());
    ending.abort();
    await Promise.all([controller.close(), planner.close()]);
    await running;
  }
}

/**
 * Runs the service until `stop` aborts, then saves its state. `sources$` and `paced` give the process's own records.
 * Each of `reloads$` reads a new configuration. Rejects on a fault that trying again cannot cure.
 */
export async function serve(
  config: Config,
  log: Logger,
  sources$: Observable<SlotRecord>,
  stop: AbortSignal,
  reloads$: Observable<() => Config> = NEVER,
  paced: PacedSource[] = [],
): Promise<void> {
  const reportError = rateLimited(log);
  const metrics = new ServiceMetrics();
  const { store, reservations, close } = openStores(config, reportError);
  const pool = startPool(log, config.workers);
  const reporter: Pool['reporter'] = (job) => pool.reporter(job).finally(metrics.refreshTime.startTimer());
  try {
    await run(
      {
        config,
        log,
        reportError,
        metrics,
        store,
        reservations,
        reporter,
        queue: new FairQueue(pool.capacity),
        backlog: new Backlog(),
      },
      sources$,
      once(stop, 'abort'),
      reloads$,
      paced,
    );
  } finally {
    close();
    await pool.close();
  }
}
