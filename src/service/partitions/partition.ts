import { isDeepStrictEqual } from 'node:util';
import {
  filter,
  finalize,
  firstValueFrom,
  ignoreElements,
  interval,
  map,
  merge,
  repeat,
  Subject,
  tap,
  timer,
  type Observable,
} from 'rxjs';
import { settingsFor as configuredFor } from '../../config/link-rules.js';
import { parseSlotRecord } from '../../ingest/read-record.js';
import { BadRecord, checkNotFuture, formatSlotRecord, slotCount, type SlotRecord } from '../../ingest/slot-record.js';
import type { Fault, Input, Output } from '../../pipeline/events.js';
import { EXPIRED } from '../../pipeline/fold-links.js';
import type { SettingsFor } from '../../pipeline/order/order-slots.js';
import { forecastLinks } from '../../pipeline/pipeline.js';
import type { Update } from '../../pipeline/schedule/cadence.js';
import type { Tick } from '../../pipeline/schedule/refresh-times.js';
import { settingsOnGrid } from '../../pipeline/settings.js';
import { isDue, type Links } from '../../pipeline/tracked.js';
import { fromEpoch } from '../../runtime/clock.js';
import { updateSummary } from '../../store/carried.js';
import { messageOf } from '../../units/input-error.js';
import type { Dependencies, Rejection } from '../dependencies.js';
import type { Figures } from '../metrics/link-collectors.js';
import type { PackedReport } from '../workers/pack-report.js';
import { CheckpointWriter } from './checkpoint-writer.js';
import { deletedBy } from './deletion.js';
import { saveEach, type Saved } from './save-each.js';
import { storedFigures } from './stored-figures.js';

/** A record as Kafka has it, or one already parsed. */
export interface Incoming {
  position: number;
  value: Buffer | SlotRecord;
}

interface Running {
  settingsFor: SettingsFor;
  isCaughtUp: () => boolean;
  /** In milliseconds. */
  saveEvery: () => number;
}

const TICK_MS = 250;

function asSent(value: Incoming['value']): Buffer | string {
  return Buffer.isBuffer(value) ? value : formatSlotRecord(value);
}

/** The links of one partition: its stream, and the handles by which a transport feeds it. */
export class Partition {
  /** The next offset to read; null before the first. Whoever takes records moves it in the same tick. */
  offset: number | null;
  /** Whether that offset has been checked against the log since it was loaded. */
  placed = false;
  /** Whether this replica held the partition until its last checkpoint was refused. */
  reopened = false;
  private readonly links: Links = new Map();
  private readonly inputs$ = new Subject<Input>();
  private readonly tickNow$ = new Subject<void>();
  private readonly saveNow$ = new Subject<void>();
  private readonly settled$ = new Subject<void>();
  private readonly saved$ = new Subject<Saved>();
  private readonly faults: Extract<Fault, { type: 'rejected' }>[] = [];
  private beforeSave: Promise<void> | undefined;
  private saving = false;

  private constructor(
    readonly id: number,
    readonly checkpointWriter: CheckpointWriter,
    private readonly restored: Input[],
    private readonly published: Map<string, Figures>,
    private readonly dependencies: Dependencies,
  ) {
    this.offset = checkpointWriter.offset;
  }

  /** Claims the partition, and reads its last checkpoint. */
  static async load(id: number, dependencies: Dependencies): Promise<Partition> {
    const writer = new CheckpointWriter(id, dependencies);
    const saved = await writer.claim();
    const restored = saved.map(({ link, seenAt }): Input => ({ type: 'restore', link, seenAt: fromEpoch(seenAt) }));
    const names = saved.map(({ link }) => link.name);
    return new Partition(id, writer, restored, await storedFigures(id, names, dependencies), dependencies);
  }

  /** Forecasts and saves until it is unsubscribed from, and says how each save went. Subscribe once. */
  run({ settingsFor, isCaughtUp, saveEvery }: Running): Observable<Saved> {
    const { config, reporter, queue, backlog } = this.dependencies;
    const ticks$ = merge(interval(TICK_MS), this.tickNow$).pipe(map(this.ticker(isCaughtUp)));
    const forecasts$ = merge(this.restored.splice(0), this.inputs$, ticks$).pipe(
      forecastLinks({
        links: this.links,
        settingsFor,
        reporter: (job) => reporter({ curves: config.metrics.curves, ...job }),
        queue,
        backlog,
      }),
      tap((output) => this.note(output)),
      ignoreElements(),
    );
    const due$ = timer(0).pipe(repeat({ delay: () => timer(saveEvery()) }));
    const saves$ = merge(due$, this.saveNow$).pipe(
      saveEach(() => this.save()),
      tap((saved) => {
        this.saving = false;
        this.saved$.next(saved);
      }),
    );
    return merge(forecasts$, saves$).pipe(
      finalize(() => {
        this.settled$.complete();
        this.saved$.complete();
      }),
    );
  }

  private ticker(isCaughtUp: () => boolean): () => Tick {
    let caughtUpAt = performance.now();
    return () => {
      const now = performance.now();
      const { refreshEvery, expireAfter } = this.dependencies.config;
      const caughtUp = isCaughtUp();
      if (caughtUp) caughtUpAt = now;
      return { type: 'tick', epoch: Date.now(), lagMs: caughtUp ? null : now - caughtUpAt, refreshEvery, expireAfter };
    };
  }

  private note(output: Output<PackedReport>): void {
    const { metrics, log, reportError, reservations } = this.dependencies;
    if (output.type === 'changed') this.checkpointWriter.noteChange(output.tracked);
    else if (output.type === 'settled') this.settled$.next();
    else if (output.type === 'rejected') this.faults.push(output);
    else if (output.type === 'reported') this.publish(output.tracked.link.name, output.report);
    else if (output.type === 'carried') this.update(output.tracked.link.name, output.update);
    else if (output.type === 'removed') {
      log.info({ link: output.tracked.link.name }, output.why);
      this.published.delete(output.tracked.link.name);
      this.checkpointWriter.noteRemoval(output.tracked);
      if (output.why === EXPIRED) reservations.forgetAnswers(output.tracked.link.name).catch(() => undefined);
      this.settled$.next();
    } else if (output.type === 'failed') {
      metrics.linkErrors.inc();
      reportError('pipeline', { link: output.name, error: messageOf(output.error) }, 'the pipeline failed on a link');
    }
  }

  private publish(link: string, { summary, samples, stored }: PackedReport): void {
    this.published.set(link, { samples, ...summary });
    this.checkpointWriter.noteReport(link, summary, stored);
  }

  private update(link: string, update: Update): void {
    const last = this.published.get(link);
    if (!last) return;
    this.dependencies.metrics.carried.inc();
    const summary = updateSummary(last, update);
    this.published.set(link, { samples: last.samples, ...summary });
    this.checkpointWriter.noteReport(link, summary);
  }

  /** Saves the links, their reports and the offset, together or not at all. It waits for no forecast. */
  private async save(): Promise<void> {
    this.saving = true;
    await this.checkpointWriter.confirm();
    this.checkpointWriter.prepare(this.offset);
    await this.beforeSave;
    await this.checkpointWriter.confirm();
  }

  get linkCount(): number {
    return this.links.size;
  }

  has(link: string): boolean {
    return this.links.has(link);
  }

  figures(): Figures[] {
    return [...this.published.values()];
  }

  /** Resolves once the links that are catching up leave room for more records. */
  untilRoom(): Promise<void> {
    return this.dependencies.backlog.untilAtMost(this.dependencies.config.maxCatchUpSlots);
  }

  /** Feeds records to their links, and gives those that were rejected. */
  take(records: Incoming[]): Rejection[] {
    this.dependencies.metrics.records.inc(records.length);
    const rejections: Rejection[] = [];
    let slots = 0;
    for (const { position, value } of records) {
      const deleted = Buffer.isBuffer(value) ? deletedBy(value) : undefined;
      let record: SlotRecord | undefined;
      try {
        if (deleted === undefined) {
          record = Buffer.isBuffer(value) ? parseSlotRecord(value) : value;
          checkNotFuture(record, Date.now());
          this.inputs$.next({ type: 'record', record });
          if (!this.faults.some(({ refused }) => refused)) slots += slotCount(record);
        } else this.inputs$.next({ type: 'remove', name: deleted, why: 'link deleted' });
      } catch (fault) {
        if (!(fault instanceof BadRecord)) throw fault;
        rejections.push({ position, fault, link: record?.link, value: asSent(value) });
      }
      // The pipeline may fault a piece of this record, or an earlier record that it had kept in doubt.
      for (const { record: faulted, fault } of this.faults.splice(0))
        rejections.push({ position, fault, link: faulted.link, value: asSent(faulted === record ? value : faulted) });
    }
    this.dependencies.metrics.slots.inc(slots);
    return rejections;
  }

  /** No checkpoint passes the records taken so far until `task`, which must not fail, is done. */
  saveAfter(task: Promise<void>): Promise<void> {
    return (this.beforeSave = task);
  }

  /** Starts the refreshes that are due, without waiting for the next tick. */
  tick(): void {
    this.tickNow$.next();
  }

  /** Asks for a whole report on the link's present, after its boundaries. */
  refresh(name: string): void {
    this.inputs$.next({ type: 'refresh', name, wanted: 'whole' });
  }

  /** Resolves once no report is due: on the links with these names, or on any. */
  async settled(names: Iterable<string> = this.links.keys()): Promise<void> {
    for (const name of names) {
      const done = (tracked = this.links.get(name)): boolean => !tracked || !isDue(tracked);
      if (!done()) await firstValueFrom(this.settled$.pipe(filter(() => done())), { defaultValue: undefined });
    }
  }

  /** Puts the links under the configuration as it now stands, and reports at once on those that it changes. */
  reconfigure(): void {
    const { config, metrics } = this.dependencies;
    for (const [name, { link }] of this.links) {
      const settings = settingsOnGrid(configuredFor(config, name), link.history.slotMs, link.settings.suggested);
      if (isDeepStrictEqual(settings, link.settings)) continue;
      if (settings.unit && settings.unit !== link.history.unit) {
        metrics.statesDropped.inc();
        this.inputs$.next({ type: 'remove', name, why: `link now configured in ${settings.unit}; it begins again` });
      } else this.inputs$.next({ type: 'configure', name, settings });
    }
  }

  /** Resolves once all that was taken before this call is saved. */
  async checkpoint(): Promise<void> {
    const revoked: Saved = { failed: true, error: new Error('the partition is no longer held') };
    const nextSave = (): Promise<Saved> => firstValueFrom(this.saved$, { defaultValue: revoked });
    // The save under way may lack the newest changes.
    if (this.saving) await nextSave();
    const saving = nextSave();
    this.saveNow$.next();
    const saved = await saving;
    if (saved.failed) throw saved.error;
  }
}
