import { filter, firstValueFrom, groupBy, map, mergeMap, of, retry, Subject, type Observable } from 'rxjs';
import { BadRecord, splitRecord, type SlotRecord } from '../ingest/slot-record.js';
import { forecastEach, type Reported, type Reporter } from './schedule/forecast-each.js';
import { startHistory, type Link } from './link.js';
import { orderSlots, REFRESH, type Refresh } from './order/order-slots.js';
import type { Reject } from './order/place-record.js';
import { roll, rollWindow } from './window/roll-window.js';
import { Scheduler } from './schedule/scheduler.js';
import { settingsOnGrid, type LinkSettings } from './settings.js';

export interface PipelineOptions<Content> {
  /** For a link seen for the first time. It may refuse the link with a {@link BadRecord}. */
  settingsFor: (link: string) => LinkSettings;
  reporter: Reporter<Content>;
  /** Pipelines that share workers share one of these. */
  scheduler?: Scheduler;
  /** Told of the link that a record is about to change. */
  onRecord?: (link: Link) => void;
  /** Told of a link whose state a forecast may have changed. */
  onForecast?: (link: Link) => void;
  onReport: (reported: Reported<Content>) => void;
  onReject: Reject;
  onError: (link: string, error: unknown) => void;
}

/** A refresh is on the link's `present`. Where `any` new report will do, a boundary that comes first takes its place. */
type Wanted = 'present' | 'any';

/** Refuses a record that lacks the unit in which its link's capacity and buffer are stated. */
export function checkUnit(record: SlotRecord, { unit }: LinkSettings): void {
  if (unit && !record[unit]) throw new BadRecord('unit', `the link is configured in ${unit}, which the record lacks`);
}

/** Slot records in, reports out: the one path that `serve`, `analyze` and `backtest` share. */
export class Pipeline<Content> {
  readonly links = new Map<string, Link>();
  private readonly events$ = new Subject<{ link: Link; event: SlotRecord | Refresh }>();
  private readonly removed$ = new Subject<Link>();
  private readonly settled$ = new Subject<void>();
  private readonly scheduler: Scheduler;
  /** The links with a report due or under way, those whose turn it is, and those that wait for a refresh. */
  private readonly busy = new Set<Link>();
  private readonly running = new Set<Link>();
  private readonly refreshing = new Map<Link, Wanted>();
  private stopped = false;

  constructor(private readonly options: PipelineOptions<Content>) {
    this.scheduler = options.scheduler ?? new Scheduler();
    this.events$
      .pipe(
        groupBy(({ link }) => link, { duration: ({ key }) => this.removed$.pipe(filter((link) => link === key)) }),
        mergeMap((link$) => this.reportsOf(link$.key, link$.pipe(map(({ event }) => event)))),
      )
      .subscribe(options.onReport);
  }

  private reportsOf(link: Link, events$: Observable<SlotRecord | Refresh>): Observable<Reported<Content>> {
    const { reporter, onReject, onError } = this.options;
    const failed = (error: unknown): void => {
      // The forecasts under way end with their workers.
      if (!this.stopped) onError(link.name, error);
    };
    return events$.pipe(
      orderSlots(link, onReject),
      rollWindow(link),
      // A fault in one record ends neither its link nor the others.
      retry({ delay: (error: unknown) => of(error).pipe(map(failed)) }),
      forecastEach(link, reporter, failed, () => this.endTurn(link)),
      filter(() => this.has(link)),
    );
  }

  private has(link: Link): boolean {
    return this.links.get(link.name) === link;
  }

  private schedule(link: Link): void {
    const active = this.has(link) && !this.stopped;
    if (active) this.scheduler.noteInbox(link);
    if (this.running.has(link)) return;
    if (active && (link.history.inbox.atBoundary || this.refreshing.has(link))) {
      this.busy.add(link);
      this.scheduler.request(link, () => this.startTurn(link));
    } else if (this.busy.delete(link)) {
      this.scheduler.forget(link);
      this.refreshing.delete(link);
      this.settled$.next();
    }
  }

  private startTurn(link: Link): void {
    this.running.add(link);
    if (!link.history.inbox.atBoundary || this.refreshing.get(link) === 'any') this.refreshing.delete(link);
    this.events$.next({ link, event: REFRESH });
  }

  private endTurn(link: Link): void {
    this.running.delete(link);
    if (this.has(link)) this.options.onForecast?.(link);
    this.schedule(link);
    this.scheduler.endTurn();
  }

  /** Takes a link that was restored from saved state, and goes on with any slots in its inbox. */
  resume(link: Link): void {
    this.links.set(link.name, link);
    roll(link);
    this.schedule(link);
  }

  /** Takes a record. Its forecasts follow in the link's turns. Throws a {@link BadRecord} for one refused whole. */
  feed(record: SlotRecord): void {
    let link = this.links.get(record.link);
    const settings = link?.settings ?? this.options.settingsFor(record.link);
    checkUnit(record, settings);
    if (!link) {
      const onGrid = settingsOnGrid(settings, record.slotMs, record.port);
      link = { name: record.link, settings: onGrid, history: startHistory(record, onGrid), rival: null };
      this.links.set(link.name, link);
    }
    this.options.onRecord?.(link);
    for (const piece of splitRecord(record)) this.events$.next({ link, event: piece });
    this.schedule(link);
  }

  /** Asks for a report between boundaries, after those that are due. It changes no state. */
  refresh(name: string, wanted: Wanted = 'present'): void {
    const link = this.links.get(name);
    if (!link) return;
    this.refreshing.set(link, wanted);
    this.schedule(link);
  }

  /** Keeps the slots that fit the new window, and asks for a report. The unit must stay the same. */
  changeSettings(link: Link, settings: LinkSettings): void {
    const { history } = link;
    link.settings = settings;
    if (settings.window !== history.window.size) history.window = history.window.resized(settings.window);
    this.refresh(link.name);
  }

  /** Whether the link has a report due or under way. */
  isBusy(link: Link): boolean {
    return this.busy.has(link);
  }

  /** Resolves once no report is due: on the links with these names, or on any. */
  async settled(names?: ReadonlySet<string>): Promise<void> {
    const done = (): boolean => {
      for (const { name } of this.busy) if (names?.has(name) ?? true) return false;
      return true;
    };
    if (!done()) await firstValueFrom(this.settled$.pipe(filter(done)));
  }

  remove(link: Link): void {
    this.links.delete(link.name);
    this.schedule(link);
    this.removed$.next(link);
  }

  /** Starts no more forecasts. The links can still be saved. */
  stop(): void {
    this.stopped = true;
    for (const link of this.busy) this.schedule(link);
  }
}
