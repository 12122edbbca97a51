import { catchError, concatMap, defer, EMPTY, finalize, pipe, tap, type OperatorFunction } from 'rxjs';
import type { assess, AssessJob } from '../forecast/assess.js';
import type { PendingForecasts } from './pending-forecasts.js';
import type { Link } from './link.js';
import { portSettings } from './port-settings.js';
import { composeReport, type Report } from './report.js';
import type { Snapshot } from './roll-window.js';

/** Runs `assess`, here or on another thread. */
export type Assessor = (job: AssessJob) => Promise<ReturnType<typeof assess>>;

export interface Reported {
  report: Report;
  snapshot: Snapshot;
}

async function reportOn(link: Link, snapshot: Snapshot, assessor: Assessor): Promise<Reported> {
  const { history, counts, slot, boundary } = snapshot;
  const { settings, forecastSettings, port } = portSettings(link.settings, snapshot);
  const { assessment, record } = await assessor({
    counts,
    port,
    slot,
    forecastSettings,
    record: history.record,
    boundary,
  });
  if (boundary) history.record = record;
  return { report: composeReport({ ...link, settings }, snapshot, forecastSettings, assessment), snapshot };
}

/** Turns a link's snapshots into reports. A snapshot that fails goes to `onError`, and the next is tried. */
export function forecastEach(
  link: Link,
  assessor: Assessor,
  pending: PendingForecasts,
  onError: (error: unknown) => void,
): OperatorFunction<Snapshot, Reported> {
  return pipe(
    tap(() => pending.add(1)),
    // One at a time: each forecast needs the track record that the boundary before it left.
    concatMap((snapshot) =>
      defer(() => reportOn(link, snapshot, assessor)).pipe(
        catchError((error: unknown) => {
          onError(error);
          return EMPTY;
        }),
        finalize(() => pending.add(-1)),
      ),
    ),
  );
}
