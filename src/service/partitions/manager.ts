import {
  BehaviorSubject,
  catchError,
  defer,
  EMPTY,
  filter,
  finalize,
  merge,
  mergeMap,
  repeat,
  Subject,
  takeUntil,
  tap,
  type Observable,
} from 'rxjs';
import { BadRecord } from '../../ingest/slot-record.js';
import type { LinkSettings } from '../../pipeline/settings.js';
import { messageOf } from '../../units/input-error.js';
import { settingsFor } from '../../config/link-rules.js';
import { FatalError } from '../../runtime/errors.js';
import { within } from '../../runtime/timing.js';
import type { Dependencies } from '../dependencies.js';
import { Fenced } from './checkpoint-writer.js';
import { Partition } from './partition.js';

const REOPEN_MS = 500;
/** A save costs about as much for each link however few slots it brings, so a replica with thousands saves less often. */
const SAVE_MS = { least: 1000, aLink: 1, most: 5000 };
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
  private readonly assigned$ = new BehaviorSubject<number[]>([]);
  private readonly open = new Map<number, Partition>();
  /** The last failure of each partition that is not open or not being saved. */
  private readonly problems = new Map<number, string>();
  private closing = false;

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
    if (this.closing) return 'the service is stopping';
    for (const id of this.assigned$.value) {
      const savedAt = this.open.get(id)?.checkpointWriter.savedAt;
      if (this.problems.has(id) || !savedAt) return `partition ${id}: ${this.problems.get(id) ?? 'loading its state'}`;
      if (performance.now() - savedAt > STUCK_MS) return `partition ${id}: not saved for over ${STUCK_MS / 1000} s`;
    }
    return undefined;
  }

  /** A partition that is taken away is dropped unsaved: its new owner reads on from the last checkpoint. */
  assign(ids: number[]): void {
    const added = ids.filter((id) => !this.assigned$.value.includes(id));
    this.assigned$.next(ids);
    for (const id of added) this.hold(id).subscribe();
  }

  /** Saves every partition one last time, if that can be done in a few seconds, and lets go of them. */
  async close(): Promise<void> {
    const partitions = this.partitions();
    this.closing = true;
    this.open.clear();
    await Promise.all(
      partitions.map((each) =>
        within(LAST_SAVE_MS, each.checkpoint()).catch((error: unknown) => this.warn(each.id, error)),
      ),
    );
    this.assign([]);
  }

  /** Opens the partition and runs it, again after any failure, until it is revoked. */
  private hold(id: number): Observable<unknown> {
    const mayOpen = (): boolean => this.isMember() && !this.closing;
    let opened = 0;
    return defer(() => (mayOpen() ? Partition.load(id, this.dependencies) : EMPTY)).pipe(
      tap((partition) => (partition.reopened = opened++ > 0)),
      mergeMap((partition) => (this.closing ? EMPTY : this.work(partition))),
      catchError((error: unknown) => {
        if (error instanceof FatalError) this.failed$.next(error);
        else this.warn(id, error);
        return EMPTY;
      }),
      repeat({ delay: REOPEN_MS }),
      takeUntil(this.assigned$.pipe(filter((ids) => !ids.includes(id)))),
      finalize(() => this.problems.delete(id)),
    );
  }

  /** It ends with an error once the partition is fenced. */
  private work(partition: Partition): Observable<unknown> {
    const { id } = partition;
    const announce = defer(() => {
      this.open.set(id, partition);
      this.problems.delete(id);
      const { offset, linkCount: links } = partition;
      this.dependencies.log.info({ partition: id, offset, links }, 'partition opened');
      this.opened$.next(partition);
      return EMPTY;
    });
    const saves$ = partition.run({
      settingsFor: (link) => this.admitLink(link),
      isCaughtUp: () => this.isCaughtUp(partition),
      saveEvery: () => Math.min(Math.max(SAVE_MS.aLink * this.linkCount(), SAVE_MS.least), SAVE_MS.most),
    });
    return merge(saves$, announce).pipe(
      tap((saved) => {
        if (!saved.failed) this.problems.delete(id);
        else if (saved.error instanceof Fenced) throw saved.error;
        else this.warn(id, saved.error);
      }),
      finalize(() => this.open.delete(id)),
    );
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
