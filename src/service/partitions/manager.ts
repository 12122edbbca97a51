import { Subject } from 'rxjs';
import { BadRecord } from '../../ingest/slot-record.js';
import type { LinkSettings } from '../../pipeline/settings.js';
import { messageOf } from '../../units/input-error.js';
import { settingsFor } from '../../config/link-rules.js';
import { FatalError } from '../../runtime/errors.js';
import { repeat, within } from '../../runtime/timing.js';
import type { Dependencies } from '../dependencies.js';
import { Fenced } from './checkpoint-writer.js';
import { Partition } from './partition.js';

const CHECKPOINT_MS = 1000;
const TEND_MS = 250;
/** Saving and tending go through every link, so they are twice and three times as far apart from this many links. */
const MANY_LINKS = [500, 2500];
const REOPEN_MS = 500;
const LAST_SAVE_MS = 5000;
/** A partition that has gone this long with neither a checkpoint nor a failure is stuck. */
const STUCK_MS = 60_000;

/** The partitions assigned to this replica. It keeps each one open, refreshed and saved. */
export class PartitionManager {
  readonly opened$ = new Subject<Partition>();
  readonly failed$ = new Subject<FatalError>();
  /** A replica that may have been evicted from its group claims nothing, and shows no link as its own. */
  isMember: () => boolean = () => true;
  /** A link expires only while this holds, since its next record may be among those yet to be read. */
  isCaughtUp: (partition: Partition) => boolean = () => true;
  private readonly assigned = new Map<number, AbortController>();
  private readonly open = new Map<number, Partition>();
  /** The last failure of each partition that is not open or not being saved. */
  private readonly problems = new Map<number, string>();

  constructor(private readonly dependencies: Dependencies) {}

  get(id: number): Partition | undefined {
    return this.open.get(id);
  }

  partitions(): Partition[] {
    return [...this.open.values()];
  }

  linkCount(): number {
    return this.partitions().reduce((links, partition) => links + partition.linkCount, 0);
  }

  /** Why this replica is not doing its work, if it is not. */
  problem(): string | undefined {
    for (const id of this.assigned.keys()) {
      const savedAt = this.open.get(id)?.checkpointWriter.savedAt;
      if (this.problems.has(id) || !savedAt) return `partition ${id}: ${this.problems.get(id) ?? 'loading its state'}`;
      if (performance.now() - savedAt > STUCK_MS) return `partition ${id}: not saved for over ${STUCK_MS / 1000} s`;
    }
    return undefined;
  }

  /** A partition that is taken away is dropped unsaved: its new owner reads on from the last checkpoint. */
  assign(ids: number[]): void {
    for (const [id, assignment] of this.assigned) {
      if (ids.includes(id)) continue;
      assignment.abort();
      for (const each of [this.assigned, this.open, this.problems]) each.delete(id);
    }
    for (const id of ids.filter((each) => !this.assigned.has(each))) {
      const assignment = new AbortController();
      this.assigned.set(id, assignment);
      void this.hold(id, assignment.signal);
    }
  }

  /** Saves every partition one last time, if that can be done in a few seconds, and lets go of them. */
  async close(): Promise<void> {
    const partitions = this.partitions();
    this.assign([]);
    await Promise.all(
      partitions.map((each) =>
        within(LAST_SAVE_MS, each.checkpoint()).catch((error: unknown) => this.warn(each.id, error)),
      ),
    );
  }

  private hold(id: number, revoked: AbortSignal): Promise<void> {
    const openAndWork = async (): Promise<void> => {
      if (!this.isMember()) return;
      const partition = await Partition.open(id, this.dependencies, (link) => this.admitLink(link));
      await this.work(partition, revoked).finally(() => partition.close());
    };
    return repeat(REOPEN_MS, revoked, openAndWork, (error) => {
      if (error instanceof FatalError) this.failed$.next(error);
      else this.warn(id, error);
    });
  }

  /** Runs a partition until it is revoked or fenced. */
  private async work(partition: Partition, revoked: AbortSignal): Promise<void> {
    const { id } = partition;
    if (revoked.aborted) return;
    const working = new AbortController();
    const stop = (): void => working.abort();
    const onError = (error: unknown): void => {
      this.warn(id, error);
      if (!(error instanceof Fenced)) return;
      if (this.open.get(id) === partition) this.open.delete(id);
      stop();
    };
    const save = async (): Promise<void> => {
      await partition.checkpoint();
      this.problems.delete(id);
    };
    const expireAndRefresh = (): Promise<void> => {
      if (this.isCaughtUp(partition)) {
        partition.caughtUpAt = performance.now();
        partition.expire();
      }
      partition.refresh();
      return Promise.resolve();
    };
    working.signal.addEventListener('abort', () => partition.close());
    revoked.addEventListener('abort', stop, { signal: working.signal });
    this.open.set(id, partition);
    this.problems.delete(id);
    this.dependencies.log.info(
      { partition: id, offset: partition.offset, links: partition.linkCount },
      'partition opened',
    );
    this.opened$.next(partition);
    await Promise.all([
      repeat(() => this.spaced(TEND_MS), working.signal, expireAndRefresh, onError),
      repeat(() => this.spaced(CHECKPOINT_MS), working.signal, save, onError),
    ]);
  }

  private spaced(ms: number): number {
    const links = this.linkCount();
    return ms * (1 + MANY_LINKS.filter((many) => links >= many).length);
  }

  private admitLink(link: string): LinkSettings {
    const { config } = this.dependencies;
    if (this.linkCount() < config.maxLinks) return settingsFor(config, link);
    throw new BadRecord('too-many-links', `this replica already has its ${config.maxLinks} links; raise maxLinks`);
  }

  private warn(partition: number, error: unknown): void {
    this.problems.set(partition, messageOf(error));
    const { reportError } = this.dependencies;
    const fields = { partition, error: messageOf(error) };
    if (error instanceof Fenced) reportError('fenced', fields, 'checkpoint refused; the partition is loaded again');
    else reportError('partition', fields, 'partition not loaded or saved');
  }
}
