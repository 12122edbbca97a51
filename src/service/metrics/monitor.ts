import { messageOf } from '../../units/input-error.js';
import type { Dependencies } from '../dependencies.js';
import type { PartitionManager } from '../partitions/manager.js';
import type { Directory } from '../../store/directory.js';
import { SPLIT_LINK } from '../../store/published.js';
import { repeat } from '../../runtime/timing.js';
import type { Transport } from '../transport/transport.js';
import { renderLinks } from './render-links.js';

/** Looking for links on two partitions reads a line about every link, so it is done no oftener than refreshes. */
const LEAST_SPLIT_CHECK_MS = 1000;

/** What this replica says about itself: its readiness, and its scrape. */
export class Monitor {
  private splitLinks = new Set<string>();
  private scraping: Promise<string> | undefined;

  constructor(
    private readonly manager: PartitionManager,
    private readonly transport: Transport,
    private readonly dependencies: Dependencies,
  ) {}

  /** Why this replica is not ready, if it is not. */
  problem(): string | undefined {
    return this.transport.problem() ?? this.dependencies.store.problem() ?? this.manager.problem();
  }

  /** Until `signal` aborts, looks for links that arrive on more than one partition, which may be another replica's. */
  watchForSplits(directory: Directory, signal: AbortSignal): Promise<void> {
    const { config, reportError, log } = this.dependencies;
    const check = async (): Promise<void> => {
      if (this.transport.partitions().length < 2) return;
      const split = (await directory.list()).filter(({ warnings }) =>
        warnings.some(({ code }) => code === SPLIT_LINK.code),
      );
      for (const { link } of split) {
        if (!this.splitLinks.has(link)) reportError('split', { link }, 'a link arrives on more than one partition');
      }
      this.splitLinks = new Set(split.map(({ link }) => link));
    };
    const every = Math.max(config.refreshEvery, LEAST_SPLIT_CHECK_MS);
    return repeat(every, signal, check, (error) => log.debug({ error: messageOf(error) }, 'links not listed'));
  }

  /** Scrapes that overlap share one rendering. */
  scrape(): Promise<string> {
    return (this.scraping ??= this.render().finally(() => (this.scraping = undefined)));
  }

  private async render(): Promise<string> {
    const { manager, transport } = this;
    const { metrics } = this.dependencies;
    const partitions = manager.partitions();
    const member = manager.isMember();
    metrics.ready.set(this.problem() ? 0 : 1);
    metrics.links.set(member ? manager.linkCount() : 0);
    metrics.catchUp.set(this.dependencies.scheduler.waiting);
    metrics.lag.reset();
    metrics.checkpointAge.reset();
    for (const partition of partitions) {
      const lag = transport.lagOf?.(partition);
      if (lag !== undefined) metrics.lag.set({ partition: partition.id }, lag);
      metrics.checkpointAge.set(
        { partition: partition.id },
        (performance.now() - partition.checkpointWriter.savedAt) / 1000,
      );
    }
    const figures = member ? partitions.flatMap((partition) => partition.figures()) : [];
    return (await renderLinks(figures, this.splitLinks)) + (await metrics.registry.metrics());
  }
}
