import { catchError, concatMap, defer, EMPTY, finalize, type OperatorFunction } from 'rxjs';
import { OutlookCache, outlookJob, startOf } from '../window/hours.js';
import type { Link } from '../link.js';
import type { Refresh } from '../order/order-slots.js';
import { portSettings } from '../port-settings.js';
import type { Report, ReportJob, ReportResult } from '../report.js';
import { roll } from '../window/roll-window.js';
import { nextSnapshot, type Snapshot } from '../window/snapshot.js';
import { settingsWarnings } from '../settings.js';

/** Runs `makeReport`, here or on another thread, and gives the report in the form that its user wants. */
export type Reporter<Content = Report> = (job: ReportJob) => Promise<ReportResult<Content>>;

export interface Reported<Content = Report> {
  report: Content;
  snapshot: Snapshot;
}

function jobFor(link: Link, snapshot: Snapshot): ReportJob {
  const { history, counts, slot, boundary, newest } = snapshot;
  const { settings, forecastSettings, port } = portSettings(link.settings, snapshot);
  const { capacity, staleAfter } = settings;
  const facts = {
    link: link.name,
    unit: history.unit,
    slots: snapshot.measured,
    capacity: capacity ? capacity.amount / (capacity.per === 'slot' ? forecastSettings.slotSeconds : 1) : null,
    notices: [...snapshot.notices, ...settingsWarnings(settings)],
    now: startOf(history, slot),
    newest,
    // The next slot cannot be sent before it has ended, and collectors often hold one more.
    staleAt: newest + 2 * history.slotMs + staleAfter,
    outlook: null,
  };
  return { counts, port, slot, forecastSettings, record: history.record, boundary, facts };
}

async function reportOn<Content>(
  link: Link,
  reporter: Reporter<Content>,
  outlooks: OutlookCache,
): Promise<Reported<Content>> {
  const { history } = link;
  const boundary = history.inbox.atBoundary;
  try {
    const snapshot = nextSnapshot(link);
    const job = jobFor(link, snapshot);
    const dayAhead = outlookJob(snapshot.hours, job.facts.now, job.forecastSettings);
    const kept = dayAhead && outlooks.get(dayAhead);
    if (kept === undefined) job.outlook = dayAhead;
    else job.facts.outlook = kept;
    const { report, record, outlook } = await reporter(job);
    if (boundary) history.record = record;
    if (job.outlook) outlooks.set(job.outlook, outlook);
    return { report, snapshot };
  } finally {
    // In the same tick as the track record changes, so that no checkpoint finds a boundary half passed.
    if (boundary) history.inbox.atBoundary = false;
    roll(link);
  }
}

/** Answers each request with a report, or with a call of `onError`. Either way the window then moves on. */
export function forecastEach<Content>(
  link: Link,
  reporter: Reporter<Content>,
  onError: (error: unknown) => void,
  onDone: () => void,
): OperatorFunction<Refresh, Reported<Content>> {
  const outlooks = new OutlookCache();
  // One at a time: each forecast needs the track record that the boundary before it left.
  return concatMap(() =>
    defer(() => reportOn(link, reporter, outlooks)).pipe(
      catchError((error: unknown) => {
        onError(error);
        return EMPTY;
      }),
      finalize(onDone),
    ),
  );
}
