import type { Dependencies } from '../dependencies.js';
import type { PartitionManager } from '../partitions/manager.js';
import type { SplitWatch } from '../partitions/split-watch.js';
import type { Transport } from '../transport/transport.js';
import { renderLinks } from './link-collectors.js';

/** What this replica says about itself: its readiness, and its scrape. */
export class Monitor {
  private scraping: Promise<Buffer> | undefined;

  constructor(
    private readonly manager: PartitionManager,
    private readonly transport: Transport,
    private readonly splits: SplitWatch,
    private readonly dependencies: Dependencies,
  ) {}

  /** Why this replica is not ready, if it is not. */
  problem(): string | undefined {
    return this.transport.problem() ?? this.dependencies.store.problem() ?? this.manager.problem();
  }

  /** Scrapes that overlap share one rendering. */
  scrape(): Promise<Buffer> {
    return (this.scraping ??= this.render().finally(() => (this.scraping = undefined)));
  }

  private async render(): Promise<Buffer> {
    const { manager, transport } = this;
    const { metrics } = this.dependencies;
    const partitions = manager.partitions();
    const member = manager.isMember();
    metrics.ready.set(this.problem() ? 0 : 1);
    metrics.links.set(member ? manager.linkCount() : 0);
    metrics.catchUp.set(this.dependencies.backlog.value);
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
    const links = await renderLinks(figures, this.splits.links);
    return Buffer.concat([...links, Buffer.from(await metrics.registry.metrics())]);
  }
}
