import { messageOf } from '../../units/input-error.js';
import type { Dependencies } from '../partitions/dependencies.js';
import type { Owner } from '../partitions/owner.js';
import type { Directory } from '../state/directory.js';
import { SPLIT_LINK } from '../state/published.js';
import { repeat } from '../timing.js';
import type { Transport } from '../transport.js';
import { renderLinks } from './render-links.js';

/** Looking for links on two partitions reads a line about every link, so it is done no oftener than refreshes. */
const LEAST_SPLIT_CHECK_MS = 1000;

/** What this replica says about itself: its readiness, and its scrape. */
export class Monitor {
  private splitLinks = new Set<string>();
  private scraping: Promise<string> | undefined;

  constructor(
    private readonly owner: Owner,
    private readonly transport: Transport,
    private readonly dependencies: Dependencies,
  ) {}

  /** Why this replica is not ready, if it is not. */
  problem(): string | undefined {
    return this.transport.problem() ?? this.dependencies.store.problem() ?? this.owner.problem();
  }

  /** Until `signal` aborts, looks for links that arrive on more than one partition, which may be another replica's. */
  watchForSplits(directory: Directory, signal: AbortSignal): Promise<void> {
    const { config, complain, log } = this.dependencies;
    const check = async (): Promise<void> => {
      if (this.transport.partitions().length < 2) return;
      const split = (await directory.list()).filter(({ warnings }) =>
        warnings.some(({ code }) => code === SPLIT_LINK.code),
      );
      for (const { link } of split) {
        if (!this.splitLinks.has(link)) complain('split', { link }, 'a link arrives on more than one partition');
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
    const { owner, transport } = this;
    const { health } = this.dependencies;
    const partitions = owner.partitions();
    const member = owner.isMember();
    health.ready.set(this.problem() ? 0 : 1);
    health.links.set(member ? owner.linkCount() : 0);
    health.lag.reset();
    health.checkpointAge.reset();
    for (const partition of partitions) {
      const lag = transport.lagOf?.(partition);
      if (lag !== undefined) health.lag.set({ partition: partition.id }, lag);
      health.checkpointAge.set({ partition: partition.id }, (Date.now() - partition.ledger.savedAt) / 1000);
    }
    const figures = member ? partitions.flatMap((partition) => partition.figures()) : [];
    return (await renderLinks(figures, this.splitLinks)) + (await health.registry.metrics());
  }
}
