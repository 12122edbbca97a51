import { assess, type AssessJob } from '../forecast/assess.js';
import type { Assessment, ForecastSettings } from '../forecast/assessment.js';
import { outlookFrom, type Outlook } from '../forecast/outlook/outlook.js';
import type { Unit } from '../units/quantity.js';
import type { Warning } from '../units/warning.js';
import { unpackRecord, type KeptRecord } from './packed-record.js';

/** One consistent snapshot of a link. It holds no clock time: the same slots give the same report. */
export interface Report extends Omit<Assessment, 'state'> {
  link: string;
  unit: Unit;
  slotSeconds: number;
  /** How many measured slots the link had received in all. */
  slots: number;
  state: Assessment['state'] | 'stale';
  /** The settings in force, with the capacity per second. */
  settings: Omit<ForecastSettings, 'slotSeconds'>;
}

/** What a report needs to know of its link, beside the window. Times are in epoch milliseconds. */
export interface LinkFacts extends Pick<Report, 'link' | 'unit' | 'slots'> {
  /** Per second. */
  capacity: number | null;
  notices: Warning[];
  /** When the window ends, when its newest measured slot does, and when that no longer passes for the present. */
  now: number;
  newest: number;
  staleAt: number;
  /** The outlook that an earlier job made for this hour. */
  outlook: Outlook | null;
}

/** Plain data, so that another thread can do it. */
export interface ReportJob extends Omit<AssessJob, 'record'> {
  record: KeptRecord | null;
  facts: LinkFacts;
}

export interface ReportResult<Content = Report> {
  report: Content;
  /** The new track record. Null between boundaries, where it does not change. */
  record: KeptRecord | null;
  /** Null unless the job asked for one. */
  outlook: Outlook | null;
}

export function makeReport(job: ReportJob): ReportResult {
  const { assessment, record } = assess({ ...job, record: job.record && unpackRecord(job.record) });
  const { link, unit, slots, capacity, notices, now, outlook } = job.facts;
  const { slotSeconds, ...settings } = job.forecastSettings;
  const report = {
    link,
    unit,
    slotSeconds,
    slots,
    ...assessment,
    outlook: outlookFrom(outlook ?? assessment.outlook, now),
    warnings: [...assessment.warnings, ...notices],
    settings: { ...settings, capacity },
  };
  return { report, record: job.boundary ? record : null, outlook: assessment.outlook };
}
