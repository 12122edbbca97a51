import { setImmediate as yieldToIo } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { settingsFor as configuredFor } from '../../config/link-rules.js';
import {
  BadRecord,
  checkNotFuture,
  formatSlotRecord,
  parseSlotRecord,
  slotCount,
  type SlotRecord,
} from '../../ingest/slot-record.js';
import type { Link } from '../../pipeline/link.js';
import { Pipeline } from '../../pipeline/pipeline.js';
import { settingsOnGrid, type LinkSettings } from '../../pipeline/settings.js';
import { messageOf } from '../../units/input-error.js';
import type { Figures } from '../metrics/link-collectors.js';
import { fromEpoch } from '../../runtime/clock.js';
import { serialQueue } from '../../runtime/timing.js';
import type { Dependencies, Rejection } from '../dependencies.js';
import type { PackedReport } from '../workers/pack-report.js';
import { CheckpointWriter } from './checkpoint-writer.js';
import { deletedBy } from './deletion.js';
import { dueAt, isWarmingUp, startTracking, type TrackedLink } from './refresh-times.js';

/** A record as Kafka has it, or one already parsed. */
export interface Incoming {
  position: number;
  value: Buffer | SlotRecord;
}

/** Few enough that requests are answered in between. */
const RECORDS_A_TURN = 2000;

function asSent(value: Incoming['value']): Buffer | string {
  return Buffer.isBuffer(value) ? value : formatSlotRecord(value);
}

/** The links of one partition: their pipeline, when each is refreshed or expires, and their checkpoints. */
export class Partition {
  /** The next offset to read; null before the first. */
  offset: number | null = null;
  /** Whether that offset has been checked against the log since it was loaded. */
  placed = false;
  /** When it last had no record left to read, by the monotonic clock. */
  caughtUpAt = performance.now();
  readonly checkpointWriter: CheckpointWriter;
  private readonly tracked = new Map<string, TrackedLink>();
  private readonly pipeline: Pipeline<PackedReport>;
  /** Records and the gathering of a checkpoint take turns, so that the offset saved is that of the links saved. */
  private readonly enqueue = serialQueue();
  private readonly saving = serialQueue();
  private readonly faults: [SlotRecord, BadRecord][] = [];

  private constructor(
    readonly id: number,
    private readonly dependencies: Dependencies,
    settingsFor: (link: string) => LinkSettings,
  ) {
    const { reporter, scheduler, metrics, reportError } = dependencies;
    this.checkpointWriter = new CheckpointWriter(id, dependencies);
    this.pipeline = new Pipeline({
      settingsFor,
      reporter: (job) => reporter({ ...job, curves: dependencies.config.metrics.curves }),
      scheduler,
      onForecast: (link) => this.noteChange(link),
      onRecord: (link) => this.track(link),
      onReport: ({ report, snapshot }) => this.keep(report, snapshot.boundary),
      onReject: (record, fault) => this.faults.push([record, fault]),
      onError: (link, error) => {
        metrics.linkErrors.inc();
        reportError('pipeline', { link, error: messageOf(error) }, 'the pipeline failed on a link');
      },
    });
  }

  /** Claims the partition and resumes from its last checkpoint. `settingsFor` is asked about each new link. */
  static async open(
    id: number,
    dependencies: Dependencies,
    settingsFor: (link: string) => LinkSettings,
  ): Promise<Partition> {
    const partition = new Partition(id, dependencies, settingsFor);
    for (const { link, seenAt } of await partition.checkpointWriter.claim()) {
      partition.tracked.set(link.name, startTracking(link, fromEpoch(seenAt)));
      partition.pipeline.resume(link);
    }
    partition.offset = partition.checkpointWriter.offset;
    return partition;
  }

  get linkCount(): number {
    return this.pipeline.links.size;
  }

  has(link: string): boolean {
    return this.tracked.has(link);
  }

  figures(): Figures[] {
    return [...this.tracked.values()].flatMap(({ published }) => published ?? []);
  }

  /** Resolves once the links that are catching up leave room for more records. */
  untilRoom(): Promise<void> {
    return this.dependencies.scheduler.untilWaitingAtMost(this.dependencies.config.maxCatchUpSlots);
  }

  /** Feeds records to their links. `finish` gets the rejected ones before any checkpoint can pass them. */
  async take<T>(records: Incoming[], finish: (rejections: Rejection[]) => Promise<T>): Promise<T> {
    const { metrics } = this.dependencies;
    await this.untilRoom();
    return this.enqueue(async () => {
      const rejections: Rejection[] = [];
      let slots = 0;
      for (const [index, { position, value }] of records.entries()) {
        if ((index + 1) % RECORDS_A_TURN === 0) await yieldToIo();
        const deleted = Buffer.isBuffer(value) ? deletedBy(value) : undefined;
        if (deleted !== undefined) {
          this.forget(deleted, 'link deleted');
          continue;
        }
        let record: SlotRecord | undefined;
        try {
          record = Buffer.isBuffer(value) ? parseSlotRecord(value) : value;
          checkNotFuture(record, Date.now());
          this.pipeline.feed(record);
          slots += slotCount(record);
        } catch (fault) {
          if (!(fault instanceof BadRecord)) throw fault;
          rejections.push({ position, fault, link: record?.link, value: asSent(value) });
        }
        // The pipeline may fault a piece of this record, or an earlier record that it had kept in doubt.
        for (const [faulted, fault] of this.faults)
          rejections.push({ position, fault, link: faulted.link, value: asSent(faulted === record ? value : faulted) });
        this.faults.length = 0;
      }
      metrics.records.inc(records.length);
      metrics.slots.inc(slots);
      return finish(rejections);
    });
  }

  private track(link: Link): void {
    let tracked = this.tracked.get(link.name);
    if (!tracked) this.tracked.set(link.name, (tracked = startTracking(link, 0)));
    tracked.seenAt = performance.now();
    if (!link.history.inbox.atBoundary) tracked.rolledAt = tracked.seenAt;
    tracked.behind = true;
    this.checkpointWriter.noteChange(tracked);
  }

  private noteChange(link: Link): void {
    const tracked = this.tracked.get(link.name);
    if (tracked) this.checkpointWriter.noteChange(tracked);
  }

  private keep(packed: PackedReport, atBoundary: boolean): void {
    const { summary, samples } = packed;
    const tracked = this.tracked.get(summary.content.link);
    if (!tracked) return;
    tracked.published = { ...summary, samples };
    tracked.reportedAt = atBoundary ? tracked.rolledAt : performance.now();
    // Slots may have come after the boundary.
    tracked.behind ||= atBoundary;
    this.checkpointWriter.noteReport(tracked.link.name, packed);
  }

  /** Asks for a refresh of the links that have new slots, an old report and no other on its way, oldest first. */
  refresh(): void {
    const [now, epoch] = [performance.now(), Date.now()];
    const { refreshEvery } = this.dependencies.config;
    const due: { tracked: TrackedLink; at: number }[] = [];
    for (const tracked of this.tracked.values()) {
      const at = tracked.behind ? dueAt(tracked, refreshEvery, now - this.caughtUpAt, epoch) : Infinity;
      if (at <= now && !this.pipeline.isBusy(tracked.link)) due.push({ tracked, at });
    }
    for (const { tracked } of due.sort((one, other) => one.at - other.at)) {
      tracked.behind = false;
      this.pipeline.refresh(tracked.link.name, 'any');
    }
  }

  /** Asks for a report on the present of those of these links that have no forecast yet, after their boundaries. */
  refreshNew(names: Iterable<string>): void {
    for (const name of names) {
      const tracked = this.tracked.get(name);
      if (tracked && isWarmingUp(tracked) && this.pipeline.isBusy(tracked.link)) this.pipeline.refresh(name);
    }
  }

  /** Resolves once no report is due: on the links with these names, or on any. */
  settled(names?: ReadonlySet<string>): Promise<void> {
    return this.pipeline.settled(names);
  }

  /** Forgets the links that have long been silent. */
  expire(): void {
    const { expireAfter } = this.dependencies.config;
    const now = performance.now();
    for (const { link, seenAt } of this.tracked.values()) {
      const silent = now - seenAt >= expireAfter + link.history.slotMs;
      if (silent && link.history.inbox.size === 0) this.forget(link.name, 'link expired');
    }
  }

  /** Puts the links under the configuration as it now stands, and reports at once on those that it changes. */
  reconfigure(): void {
    const { config, metrics } = this.dependencies;
    for (const { link } of this.tracked.values()) {
      const settings = settingsOnGrid(configuredFor(config, link.name), link.history.slotMs, link.settings.suggested);
      if (isDeepStrictEqual(settings, link.settings)) continue;
      if (settings.unit && settings.unit !== link.history.unit) {
        metrics.statesDropped.inc();
        this.forget(link.name, `link now configured in ${settings.unit}; it begins again`);
      } else {
        this.pipeline.changeSettings(link, settings);
        this.noteChange(link);
      }
    }
  }

  private forget(name: string, why: string): void {
    const link = this.pipeline.links.get(name);
    if (!link) return;
    this.dependencies.log.info({ link: name }, why);
    this.tracked.delete(name);
    this.pipeline.remove(link);
    this.checkpointWriter.noteRemoval(link);
  }

  /** Saves the links, their reports and the offset, together or not at all. It waits for no forecast. */
  checkpoint(): Promise<void> {
    return this.saving(async () => {
      await this.checkpointWriter.confirm();
      await this.enqueue(() => this.checkpointWriter.prepare(this.offset));
      await this.checkpointWriter.confirm();
    });
  }

  /** Starts no more forecasts. The partition can still be saved. */
  close(): void {
    this.pipeline.stop();
  }
}
