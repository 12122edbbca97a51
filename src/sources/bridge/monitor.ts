import { BridgeMetrics } from './metrics.js';
import type { RelayJob } from './relay.js';

type Watched = Pick<RelayJob, 'source' | 'store' | 'health' | 'counters'>;

const problemOf = ({ health, store }: Watched): string | undefined => store.problem() ?? health.problem();

/** What a bridge says about itself: its readiness, and its scrape. */
export class BridgeMonitor {
  private readonly metrics = new BridgeMetrics();
  readonly jobs: Watched[] = [];

  /** Why the bridge is not ready, if it is not. It is ready while it reads, or stands by for, every topic. */
  problem(): string | undefined {
    if (this.jobs.length === 0) return 'starting';
    const failing = this.jobs.find(problemOf);
    return failing && `${failing.source.topic}: ${problemOf(failing)}`;
  }

  scrape(): Promise<string> {
    const { metrics } = this;
    metrics.reset();
    metrics.ready.set(this.problem() ? 0 : 1);
    for (const job of this.jobs) {
      const [{ topic }, { lag }] = [job.source, job.health];
      job.counters.addTo(metrics, topic);
      metrics.reading.set({ topic }, lag === undefined || problemOf(job) ? 0 : 1);
      if (lag !== undefined) metrics.lag.set({ topic }, lag);
    }
    return metrics.registry.metrics();
  }
}
