import { onTestFinished } from 'vitest';
import { loadConfig } from '../../src/config/load.js';
import { FairQueue } from '../../src/pipeline/schedule/merge-fairly.js';
import { Backlog } from '../../src/pipeline/schedule/meter-backlog.js';
import { completeSettings } from '../../src/pipeline/settings.js';
import { ServiceMetrics } from '../../src/service/metrics/service-metrics.js';
import { Partition } from '../../src/service/partitions/partition.js';
import packReport from '../../src/service/workers/pack-report.js';
import { MemoryStore } from '../../src/store/memory-store.js';
import { MemoryReservations } from '../../src/store/reservations/reservations.js';

/** A partition that runs in this process until the test ends. */
export async function runPartition({ id = 0, settings = {}, caughtUp = true, ...changes } = {}) {
  const dependencies = {
    config: loadConfig(undefined, {}),
    metrics: new ServiceMetrics(),
    log: { info: () => {} },
    reportError: () => {},
    store: new MemoryStore(),
    reservations: new MemoryReservations(),
    reporter: async (job) => packReport(job),
    queue: new FairQueue(),
    backlog: new Backlog(),
    ...changes,
  };
  const partition = await Partition.load(id, dependencies);
  const running = partition
    .run({ settingsFor: () => completeSettings(settings), isCaughtUp: () => caughtUp, saveEvery: () => 1000 })
    .subscribe();
  const revoke = () => running.unsubscribe();
  onTestFinished(revoke);
  return { partition, dependencies, revoke };
}
