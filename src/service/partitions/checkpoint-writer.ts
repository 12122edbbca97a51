import { randomUUID } from 'node:crypto';
import { setImmediate as yieldToIo } from 'node:timers/promises';
import type { Tracked } from '../../pipeline/tracked.js';
import { messageOf } from '../../units/input-error.js';
import { settingsFor } from '../../config/link-rules.js';
import { toEpoch } from '../../runtime/clock.js';
import type { StoredSummary } from '../../store/carried.js';
import { linkOfField, SHARED_FIELD } from '../../store/links/format.js';
import { restoreLink, type Restored } from '../../store/links/restore.js';
import { linkWrites, removalWrites, savedFields, savedMark, type Saved } from '../../store/links/save.js';
import type { Checkpoint, Write } from '../../store/store.js';
import type { Dependencies } from '../dependencies.js';

/** The store refused a checkpoint: another replica has claimed the partition, or the store has lost what was saved. */
export class Fenced extends Error {}

function fieldsByLink(state: Map<string, Buffer>): Map<string, string[]> {
  const byLink = new Map<string, string[]>();
  for (const field of state.keys()) {
    const link = linkOfField(field);
    if (link !== undefined && !byLink.get(link)?.push(field)) byLink.set(link, [field]);
  }
  return byLink;
}

/**
 * Knows what the store holds of one partition, and sends it what has changed. With the store down it keeps one
 * checkpoint and a mark for each link, so memory stays bounded however long that lasts.
 */
export class CheckpointWriter {
  /** The offset in the last checkpoint that the store took, and when it did by the monotonic clock. */
  offset: number | null = null;
  savedAt = performance.now();
  /** Links whose first report from this owner has been saved. Whoever looks for split links takes them out. */
  readonly newlyReported = new Set<string>();
  private readonly reported = new Set<string>();
  private firstReports: string[] = [];
  private shared = { saved: '', now: '' };
  private revision: string = randomUUID();
  private readonly saved = new Map<string, Saved>();
  private readonly changed = new Set<Tracked>();
  private readonly reports = new Map<string, { summary: StoredSummary; report?: Uint8Array }>();
  private removals: Write[] = [];
  private unconfirmed: Checkpoint | undefined;

  constructor(
    private readonly partition: number,
    private readonly dependencies: Dependencies,
  ) {}

  /** Takes the partition over, and gives its links. One whose state cannot be used loses it, and nothing else does. */
  async claim(): Promise<Restored[]> {
    const { store } = this.dependencies;
    const { offset, state } = await store.claim(this.partition, this.revision);
    const byLink = fieldsByLink(state);
    // A report whose link has no state left would never be refreshed, nor expire.
    for (const link of (await store.readAll(this.partition, 'summaries')).keys()) {
      if (!byLink.has(link)) byLink.set(link, []);
    }
    this.offset = offset;
    const shared = state.get(SHARED_FIELD)?.toString() ?? '';
    this.shared = { saved: shared, now: shared };
    const restored: Restored[] = [];
    for (const [link, fields] of byLink) {
      // Thousands of links take seconds, in which heartbeats must go on.
      await yieldToIo();
      restored.push(...this.restore(link, fields, state));
    }
    return restored;
  }

  private restore(link: string, fields: string[], state: Map<string, Buffer>): Restored[] {
    const { config, metrics, reportError } = this.dependencies;
    try {
      const restored = restoreLink(link, state, settingsFor(config, link));
      this.saved.set(link, restored.saved);
      return [restored];
    } catch (error) {
      metrics.statesDropped.inc();
      reportError(
        'state',
        { link, error: messageOf(error).slice(0, 300) },
        'saved state cannot be used; the link begins again',
      );
      this.removals = this.removals.concat(removalWrites(link, fields));
      return [];
    }
  }

  noteChange(tracked: Tracked): void {
    this.changed.add(tracked);
  }

  /** Without a `report`, the summary updates the last one. */
  noteReport(link: string, summary: StoredSummary, report?: Uint8Array): void {
    this.reports.set(link, { summary, report: report ?? this.reports.get(link)?.report });
  }

  /** Names the links that another partition has too. */
  noteShared(links: string[]): void {
    this.shared.now = links.length > 0 ? JSON.stringify(links.toSorted()) : '';
  }

  noteRemoval(tracked: Tracked): void {
    const { link } = tracked;
    const saved = this.saved.get(link.name);
    for (const write of removalWrites(link.name, saved ? savedFields(link.name, saved) : [])) this.removals.push(write);
    this.saved.delete(link.name);
    this.changed.delete(tracked);
    for (const each of [this.reports, this.reported, this.newlyReported]) each.delete(link.name);
  }

  /** Gathers all that has changed into the next checkpoint. The last one must be confirmed. */
  prepare(offset: number | null): void {
    const writes = [this.removals];
    for (const { link, seenAt } of this.changed) {
      writes.push(linkWrites(link, toEpoch(seenAt), this.saved.get(link.name)));
      this.saved.set(link.name, savedMark(link));
    }
    for (const [field, { summary, report }] of this.reports) {
      writes.push([{ table: 'summaries', field, value: JSON.stringify(summary) }]);
      if (report)
        writes.push([{ table: 'reports', field, value: Buffer.from(report.buffer, report.byteOffset, report.length) }]);
    }
    this.firstReports = [...this.reports.keys()].filter((link) => !this.reported.has(link));
    for (const link of this.firstReports) this.reported.add(link);
    const { saved, now } = this.shared;
    if (now !== saved) writes.push([{ table: 'state', field: SHARED_FIELD, value: now || null }]);
    this.shared.saved = now;
    this.removals = [];
    this.changed.clear();
    this.reports.clear();
    this.unconfirmed = { follows: this.revision, revision: randomUUID(), offset, writes: writes.flat() };
  }

  /** Sends the prepared checkpoint, if there is one. After a failure the same one goes again: it may have arrived. */
  async confirm(): Promise<void> {
    const { store, metrics } = this.dependencies;
    const checkpoint = this.unconfirmed;
    if (!checkpoint) return;
    const taken = await store.save(this.partition, checkpoint).catch((error: unknown) => {
      metrics.checkpoints.inc({ result: 'failed' });
      throw error;
    });
    metrics.checkpoints.inc({ result: taken ? 'saved' : 'fenced' });
    if (!taken) throw new Fenced('another replica claimed the partition, or its saved state was lost');
    this.unconfirmed = undefined;
    this.revision = checkpoint.revision;
    this.offset = checkpoint.offset;
    for (const link of this.firstReports) this.newlyReported.add(link);
    this.savedAt = performance.now();
  }
}
