import type { History } from '../link.js';
import { portSettings } from '../port-settings.js';
import type { ReportJob, ReportResult } from '../report.js';
import { settingsWarnings } from '../settings.js';
import type { Tracked } from '../tracked.js';
import { cachedOutlook, loggedOf, outlookJob, startOf } from '../window/hours.js';
import { nextSnapshot, staleAt, type Snapshot } from '../window/snapshot.js';

/** Runs `makeReport`, here or on another thread, and gives the report in the form that its user wants. */
export type Reporter<Content> = (job: ReportJob) => Promise<ReportResult<Content>>;

/** A job that has ended, with how its link stood when it began. */
export interface Finished<Content> {
  type: 'finished';
  tracked: Tracked;
  began: Pick<Tracked, 'records' | 'request' | 'seenAt'> & { history: History; boundary: boolean };
  outcome: { job: ReportJob; snapshot: Snapshot; result: ReportResult<Content> } | { error: unknown };
}

export function jobFor(
  { link, outlook, horizonSummaries }: Pick<Tracked, 'link' | 'outlook' | 'horizonSummaries'>,
  snapshot: Snapshot,
): ReportJob {
  const { history, counts, slot, boundary, newest } = snapshot;
  const { settings, forecastSettings, port } = portSettings(link.settings, snapshot);
  const { capacity } = settings;
  const now = startOf(history, slot);
  const dayAhead = outlookJob(snapshot.hours, now, forecastSettings);
  const kept = dayAhead && cachedOutlook(outlook, dayAhead);
  const facts = {
    link: link.name,
    description: snapshot.port?.description,
    unit: history.unit,
    slots: snapshot.measured,
    capacity: capacity ? capacity.amount / (capacity.per === 'slot' ? forecastSettings.slotSeconds : 1) : null,
    notices: [...snapshot.notices, ...settingsWarnings(settings, forecastSettings.slotSeconds)],
    now,
    newest,
    staleAt: staleAt(snapshot, settings),
    outlook: kept ?? null,
    logged: loggedOf(snapshot),
  };
  return {
    counts,
    port,
    slot,
    forecastSettings,
    record: history.record,
    boundary,
    facts,
    horizonSummaries,
    outlook: kept === undefined ? dayAhead : undefined,
  };
}

/** Reports on the link's next boundary, or else on its present. It changes no state, and never rejects. */
export async function runJob<Content>(tracked: Tracked, reporter: Reporter<Content>): Promise<Finished<Content>> {
  const { link, records, request, seenAt } = tracked;
  const began = { records, request, seenAt, history: link.history, boundary: link.history.inbox.atBoundary };
  try {
    const snapshot = nextSnapshot(link);
    const job = jobFor(tracked, snapshot);
    const result = await reporter(job);
    return { type: 'finished', tracked, began, outcome: { job, snapshot, result } };
  } catch (error) {
    return { type: 'finished', tracked, began, outcome: { error } };
  }
}
