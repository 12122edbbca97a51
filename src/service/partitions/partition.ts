import { nextBoundary } from '../../forecast/schedule.js';
import {
  BadRecord,
  checkNotFuture,
  formatSlotRecord,
  parseSlotRecord,
  slotCount,
  type SlotRecord,
} from '../../ingest/slot-record.js';
import type { Reported } from '../../pipeline/forecast-each.js';
import type { Link } from '../../pipeline/link.js';
import { Pipeline } from '../../pipeline/pipeline.js';
import type { LinkSettings } from '../../pipeline/settings.js';
import { messageOf } from '../../units/input-error.js';
import { figuresOf, type Figures } from '../metrics/link-families.js';
import { publish } from '../../store/published.js';
import { serialQueue } from '../../runtime/timing.js';
import type { Dependencies, Rejection } from '../dependencies.js';
import { CheckpointWriter } from './checkpoint-writer.js';

/** A record as Kafka has it, or one already parsed. */
export interface Incoming {
  position: number;
  value: Buffer | SlotRecord;
}

interface TrackedLink {
  link: Link;
  /** When its last record arrived. */
  seenAt: number;
  /** Whether a record has arrived since the last refresh was asked for. */
  behind: boolean;
  published?: Figures;
}

/** Few enough that records and checkpoints get their turn in between. */
const REFRESHES_A_TURN = 16;
/** A link with no forecast yet is looked at more often, so that its first one comes at once. */
const WARM_UP_REFRESH_MS = 1000;
/** As a share of the time between refreshes. */
const BOUNDARY_WAIT = 0.25;
/**
 * With unread records for this long, refreshes are spaced this many times as far apart: they would only add to the lag.
 * A shorter lag costs the forecasts less freshness than a skipped refresh would.
 */
const CATCHING_UP = { afterMs: 10_000, spacing: 3 };

function asSent(value: Incoming['value']): Buffer | string {
  return Buffer.isBuffer(value) ? value : formatSlotRecord(value);
}

/** The links of one partition: their pipeline, when each is refreshed or expires, and their checkpoints. */
export class Partition {
  /** The next offset to read; null before the first. */
  offset: number | null = null;
  /** Whether that offset has been checked against the log since it was loaded. */
  placed = false;
  /** When it last had no record left to read. */
  caughtUpAt = Date.now();
  readonly checkpointWriter: CheckpointWriter;
  private readonly tracked = new Map<string, TrackedLink>();
  private readonly pipeline: Pipeline;
  /** Records, refreshes and the gathering of a checkpoint take turns, so that each finds the links at rest. */
  private readonly enqueue = serialQueue();
  private readonly saving = serialQueue();
  private readonly faults: [SlotRecord, BadRecord][] = [];

  private constructor(
    readonly id: number,
    private readonly dependencies: Dependencies,
    settingsFor: (link: string) => LinkSettings,
  ) {
    const { assessor, metrics, reportError } = dependencies;
    this.checkpointWriter = new CheckpointWriter(id, dependencies);
    this.pipeline = new Pipeline({
      settingsFor,
      assessor,
      onRecord: (link) => this.track(link),
      onReport: (reported) => this.keep(reported),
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
      partition.pipeline.links.set(link.name, link);
      partition.tracked.set(link.name, { link, seenAt, behind: true });
    }
    partition.offset = partition.checkpointWriter.offset;
    return partition;
  }

  get linkCount(): number {
    return this.pipeline.links.size;
  }

  figures(): Figures[] {
    return [...this.tracked.values()].flatMap(({ published }) => published ?? []);
  }

  /** Feeds records to their links. `finish` gets the rejected ones before any checkpoint can pass them. */
  take<T>(records: Incoming[], finish: (rejections: Rejection[]) => Promise<T>): Promise<T> {
    return this.enqueue(async () => {
      const { metrics } = this.dependencies;
      const rejections: Rejection[] = [];
      let slots = 0;
      for (const { position, value } of records) {
        let record: SlotRecord | undefined;
        try {
          record = Buffer.isBuffer(value) ? parseSlotRecord(value) : value;
          checkNotFuture(record, Date.now());
          await this.pipeline.feed(record);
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
    const seenAt = Date.now();
    const tracked = this.tracked.get(link.name);
    if (tracked) [tracked.seenAt, tracked.behind] = [seenAt, true];
    else this.tracked.set(link.name, { link, seenAt, behind: true });
    this.checkpointWriter.noteRecord(link, seenAt);
  }

  private keep(reported: Reported): void {
    const tracked = this.tracked.get(reported.report.link);
    if (!tracked) return;
    const published = publish(reported, tracked.link.settings);
    tracked.published = figuresOf(published, this.dependencies.config.metrics.curves);
    this.checkpointWriter.noteReport(published);
  }

  private dueAt({ link, published }: TrackedLink): number {
    if (!published) return 0;
    const spacing = Date.now() - this.caughtUpAt > CATCHING_UP.afterMs ? CATCHING_UP.spacing : 1;
    const every = Math.min(spacing * this.dependencies.config.refreshEvery, link.settings.staleAfter / 2);
    if (published.content.state === 'warming-up') return published.madeAt + Math.min(every, WARM_UP_REFRESH_MS);
    // A boundary that is about to bring a report is worth a short wait.
    const { window, slotMs } = link.history;
    const toBoundary = (nextBoundary(window.end, link.settings) - window.end) * slotMs;
    return published.madeAt + every * (toBoundary < BOUNDARY_WAIT * every ? 1 + BOUNDARY_WAIT : 1);
  }

  /** Refreshes the links that have new slots and an old report, oldest first. */
  async refresh(signal: AbortSignal): Promise<void> {
    const isDue = (tracked: TrackedLink): boolean => tracked.behind && this.dueAt(tracked) <= Date.now();
    const due = [...this.tracked.values()].filter(isDue).sort((one, other) => this.dueAt(one) - this.dueAt(other));
    for (let first = 0; first < due.length && !signal.aborted; first += REFRESHES_A_TURN) {
      await this.enqueue(async () => {
        // A boundary may have brought a report meanwhile.
        for (const tracked of due.slice(first, first + REFRESHES_A_TURN).filter(isDue)) {
          tracked.behind = false;
          await this.pipeline.refresh(tracked.link.name);
        }
      });
    }
  }

  /** Forgets the links that have long been silent. */
  expire(): Promise<void> {
    const { config, log } = this.dependencies;
    return this.enqueue(() => {
      for (const { link, seenAt } of this.tracked.values()) {
        if (Date.now() - seenAt < config.expireAfter + link.history.slotMs) continue;
        log.info({ link: link.name }, 'link expired');
        this.tracked.delete(link.name);
        this.pipeline.remove(link);
        this.checkpointWriter.noteRemoval(link);
      }
      return Promise.resolve();
    });
  }

  /** Saves the links, their reports and the offset, together or not at all. */
  checkpoint(): Promise<void> {
    return this.saving(async () => {
      await this.checkpointWriter.confirm();
      await this.enqueue(async () => {
        await this.pipeline.settled();
        this.checkpointWriter.prepare(this.offset);
      });
      await this.checkpointWriter.confirm();
    });
  }
}
