import { catchError, concatMap, defer, EMPTY, finalize, type OperatorFunction } from 'rxjs';
import type { assess, AssessJob } from '../forecast/assess.js';
import { outlookFrom } from '../forecast/outlook/outlook.js';
import { OutlookCache, outlookJob, startOf } from './hours.js';
import type { Link } from './link.js';
import type { Refresh } from './order-slots.js';
import { portSettings } from './port-settings.js';
import { composeReport, type Report } from './report.js';
import { nextSnapshot, roll, type Snapshot } from './roll-window.js';

/** Runs `assess`, here or on another thread. */
export type Assessor = (job: AssessJob) => Promise<ReturnType<typeof assess>>;

export interface Reported {
  report: Report;
  snapshot: Snapshot;
}

async function reportOn(link: Link, assessor: Assessor, outlooks: OutlookCache): Promise<Reported> {
  const { history } = link;
  const boundary = history.inbox.atBoundary;
  try {
    const snapshot = nextSnapshot(link);
    const { counts, slot } = snapshot;
    const { settings, forecastSettings, port } = portSettings(link.settings, snapshot);
    const job = { counts, port, slot, forecastSettings, record: history.record, boundary };
    const now = startOf(history, slot);
    const dayAhead = outlookJob(snapshot.hours, now, forecastSettings);
    const kept = dayAhead && outlooks.get(dayAhead);
    const { assessment, record } = await assessor({ ...job, outlook: kept === undefined ? dayAhead : undefined });
    if (boundary) history.record = record;
    if (dayAhead && kept === undefined) outlooks.set(dayAhead, assessment.outlook);
    const outlook = outlookFrom(kept ?? assessment.outlook, now);
    return {
      report: composeReport({ ...link, settings }, snapshot, forecastSettings, { ...assessment, outlook }),
      snapshot,
    };
  } finally {
    // In the same tick as the track record changes, so that no checkpoint finds a boundary half passed.
    if (boundary) history.inbox.atBoundary = false;
    roll(link);
  }
}

/** Answers each request with a report, or with a call of `onError`. Either way the window then moves on. */
export function forecastEach(
  link: Link,
  assessor: Assessor,
  onError: (error: unknown) => void,
  onDone: () => void,
): OperatorFunction<Refresh, Reported> {
  const outlooks = new OutlookCache();
  // One at a time: each forecast needs the track record that the boundary before it left.
  return concatMap(() =>
    defer(() => reportOn(link, assessor, outlooks)).pipe(
      catchError((error: unknown) => {
        onError(error);
        return EMPTY;
      }),
      finalize(onDone),
    ),
  );
}
