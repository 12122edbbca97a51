import { assess, type AssessJob } from '../forecast/assess.js';
import type { Assessment, ForecastSettings } from '../forecast/assessment.js';
import type { LinkEvent } from '../forecast/events/event.js';
import { linkEvents, type Logged } from '../forecast/events/link-events.js';
import { forecastOutlook, outlookFrom, type DayAhead, type OutlookJob } from '../forecast/outlook/outlook.js';
import { basisOf } from '../forecast/refresh/carry.js';
import type { Unit } from '../units/quantity.js';
import type { Warning } from '../units/warning.js';
import { unpackRecord, type KeptRecord } from './packed-record.js';

/** One consistent snapshot of a link. It holds no clock time: the same slots give the same report. */
export interface Report extends Omit<Assessment, 'state'> {
  link: string;
  /** Where the link's source gives one. */
  description?: string | null;
  unit: Unit;
  slotSeconds: number;
  /** How many measured slots the link had received in all. */
  slots: number;
  state: Assessment['state'] | 'stale';
  /** The settings in force, with the capacity per second. */
  settings: Omit<ForecastSettings, 'slotSeconds'>;
  /** What has happened on the link, oldest first. */
  events: LinkEvent[];
}

/** What a report needs to know of its link, beside the window. Times are in epoch milliseconds. */
export interface LinkFacts extends Pick<Report, 'link' | 'description' | 'unit' | 'slots'> {
  /** Per second. */
  capacity: number | null;
  notices: Warning[];
  /** When the window ends, when its newest measured slot does, and when that no longer passes for the present. */
  now: number;
  newest: number;
  staleAt: number;
  /** The outlook that an earlier job made for this hour. */
  outlook: DayAhead | null;
  logged: Logged;
}

/** Plain data, so that another thread can do it. */
export interface ReportJob extends Omit<AssessJob, 'record' | 'dayAhead'> {
  /** Given only when the day ahead is to be forecast anew. */
  outlook?: OutlookJob;
  record: KeptRecord | null;
  facts: LinkFacts;
  /** Whether refreshes will follow it. */
  live?: boolean;
}

export interface ReportResult<Content = Report> {
  report: Content;
  /** The new track record. Null between boundaries, where it does not change. */
  record: KeptRecord | null;
  /** For the link's next job. Only a boundary renews them. */
  horizonSummaries?: AssessJob['horizonSummaries'];
  /** Null unless the job asked for one. */
  outlook: DayAhead | null;
  /** For the refreshes that may carry this report forward, as JSON, which takes the least room. */
  basis?: string;
  warmingUp?: boolean;
}

export function makeReport(job: ReportJob): ReportResult {
  const { link, description, unit, slots, capacity, notices, now } = job.facts;
  const outlook = job.outlook ? forecastOutlook(job.outlook) : null;
  const dayAhead = outlook ?? job.facts.outlook;
  const assessed = assess({ dayAhead, ...job, record: job.record && unpackRecord(job.record) });
  const { assessment, record, horizonSummaries, buffer } = assessed;
  const basis = job.live ? basisOf(job, assessed) : null;
  const { slotSeconds, ...settings } = job.forecastSettings;
  const ownBuffers = assessment.classes !== undefined || buffer !== settings.buffer;
  const report = {
    link,
    ...(description !== undefined && { description }),
    unit,
    slotSeconds,
    slots,
    ...assessment,
    outlook: outlookFrom(assessment.outlook, now),
    warnings: [...assessment.warnings, ...notices.filter(({ code }) => code !== 'buffer-assumed' || !ownBuffers)],
    settings: { ...settings, capacity, buffer },
    events: linkEvents(job, job.facts.logged, dayAhead?.changes ?? []),
  };
  return {
    report,
    record: job.boundary ? record : null,
    outlook,
    horizonSummaries: job.boundary ? horizonSummaries : job.horizonSummaries,
    basis: basis ? JSON.stringify(basis) : undefined,
    warmingUp: report.state === 'warming-up',
  };
}
