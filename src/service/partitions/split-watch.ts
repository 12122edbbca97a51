import { repeat } from '../../runtime/timing.js';
import type { Directory } from '../../store/directory.js';
import { messageOf } from '../../units/input-error.js';
import type { Dependencies } from '../dependencies.js';
import type { PartitionManager } from './manager.js';

const CHECK_MS = 1000;

/**
 * Finds those of this replica's links that also arrive on another partition, which may be another replica's.
 *
 * A link is looked for elsewhere once, after its owner has first saved a report on it, so of two owners the later one
 * finds the other. That one lists the link as shared, and only listed links are looked at again.
 */
export class SplitWatch {
  links: ReadonlySet<string> = new Set();

  constructor(
    private readonly manager: PartitionManager,
    private readonly directory: Directory,
    private readonly dependencies: Dependencies,
  ) {}

  /** Until `signal` aborts. */
  run(signal: AbortSignal): Promise<void> {
    const { config, log } = this.dependencies;
    const failed = (error: unknown): void => log.debug({ error: messageOf(error) }, 'split links not looked for');
    return repeat(Math.max(config.refreshEvery, CHECK_MS), signal, () => this.check(), failed);
  }

  async check(): Promise<void> {
    const listed = new Set(await this.directory.listedAsShared());
    const split = new Set<string>();
    for (const partition of this.manager.partitions()) {
      const { newlyReported } = partition.checkpointWriter;
      const suspects = new Set([...newlyReported, ...[...listed].filter((link) => partition.has(link))]);
      const shared = await this.directory.findShared([...suspects]);
      partition.checkpointWriter.noteShared([...shared.keys()]);
      // A shared link stays a suspect until the list that names it has been saved.
      for (const link of suspects) if (!shared.has(link) || listed.has(link)) newlyReported.delete(link);
      for (const [link, isSplit] of shared) if (isSplit) split.add(link);
    }
    for (const link of split) {
      if (this.links.has(link)) continue;
      this.dependencies.reportError('split', { link }, 'a link arrives on more than one partition');
    }
    this.links = split;
  }
}
