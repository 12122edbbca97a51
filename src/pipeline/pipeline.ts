import { filter, groupBy, map, mergeMap, of, retry, Subject, type Observable } from 'rxjs';
import { BadRecord, splitRecord, type SlotRecord } from '../ingest/slot-record.js';
import { PendingForecasts } from './pending-forecasts.js';
import { forecastEach, type Assessor, type Reported } from './forecast-each.js';
import { startHistory, type Link } from './link.js';
import { orderSlots, REFRESH, type Refresh } from './order-slots.js';
import type { Reject } from './place-record.js';
import { rollWindow } from './roll-window.js';
import type { LinkSettings } from './settings.js';

export interface PipelineOptions {
  /** For a link seen for the first time. It may refuse the link with a {@link BadRecord}. */
  settingsFor: (link: string) => LinkSettings;
  assessor: Assessor;
  /** Told of the link that a record is about to change. */
  onRecord?: (link: Link) => void;
  onReport: (reported: Reported) => void;
  onReject: Reject;
  onError: (link: string, error: unknown) => void;
}

/** Enough waiting snapshots to keep every worker busy. */
const MOST_WAITING = 16;

/** Refuses a record that lacks the unit in which its link's capacity and buffer are stated. */
export function checkUnit(record: SlotRecord, { unit }: LinkSettings): void {
  if (unit && !record[unit]) throw new BadRecord('unit', `the link is configured in ${unit}, which the record lacks`);
}

/** Slot records in, reports out: the one path that `serve`, `analyze` and `backtest` share. */
export class Pipeline {
  /** Links restored from saved state are put here before their first record. */
  readonly links = new Map<string, Link>();
  private readonly events$ = new Subject<{ link: Link; event: SlotRecord | Refresh }>();
  private readonly removed$ = new Subject<Link>();
  private readonly pending = new PendingForecasts();

  constructor(private readonly options: PipelineOptions) {
    this.events$
      .pipe(
        groupBy(({ link }) => link, { duration: ({ key }) => this.removed$.pipe(filter((link) => link === key)) }),
        mergeMap((link$) => this.reportsOf(link$.key, link$.pipe(map(({ event }) => event)))),
      )
      .subscribe(options.onReport);
  }

  private reportsOf(link: Link, events$: Observable<SlotRecord | Refresh>): Observable<Reported> {
    const { assessor, onReject, onError } = this.options;
    const failed = (error: unknown): void => onError(link.name, error);
    return events$.pipe(
      orderSlots(link, onReject),
      rollWindow(link),
      // A fault in one record ends neither its link nor the others.
      retry({ delay: (error: unknown) => of(error).pipe(map(failed)) }),
      forecastEach(link, assessor, this.pending, failed),
    );
  }

  /** Takes a record, and waits where forecasts have fallen behind. Throws a {@link BadRecord} for one refused whole. */
  async feed(record: SlotRecord): Promise<void> {
    let link = this.links.get(record.link);
    const settings = link?.settings ?? this.options.settingsFor(record.link);
    checkUnit(record, settings);
    if (!link) {
      link = { name: record.link, settings, history: startHistory(record, settings), rival: null };
      this.links.set(link.name, link);
    }
    this.options.onRecord?.(link);
    for (const piece of splitRecord(record)) {
      this.events$.next({ link, event: piece });
      if (this.pending.size > MOST_WAITING) await this.pending.atMost(MOST_WAITING);
    }
  }

  /** Asks for a report between boundaries. It changes no state. */
  async refresh(name: string): Promise<void> {
    const link = this.links.get(name);
    if (link) this.events$.next({ link, event: REFRESH });
    await this.pending.atMost(MOST_WAITING);
  }

  /** Resolves once every report due so far is out, when the links' state is whole and can be saved. */
  settled(): Promise<void> {
    return this.pending.atMost(0);
  }

  remove(link: Link): void {
    this.links.delete(link.name);
    this.removed$.next(link);
  }
}
