/** Between whole reports only a link's summary is written. It then says which report it updates, and with what. */
import type { Carried } from '../forecast/refresh/carry.js';
import type { Report } from '../pipeline/report.js';
import type { Summary } from '../pipeline/summary.js';
import type { Published } from './published.js';

export interface Update extends Carried {
  slots: number;
  times: Omit<Published, 'content'>;
}

export interface StoredSummary extends Published<Summary> {
  /** `reportMadeAt` names the whole report. */
  carried?: Pick<Report, 'measured'> & { reportMadeAt: number };
}

/** `carriedSlots` is how many of the `slots` are newer than the statistics and the forecast. A whole report has none. */
export type ShownReport = Report & { carriedSlots?: number };

export function updateSummary({ content, madeAt, carried }: StoredSummary, update: Update): StoredSummary {
  const { slots, verdict, measured, times } = update;
  const { lossRatio, recentLossRatio } = measured;
  const warnings = content.warnings.map((last) => update.warnings.find(({ code }) => code === last.code) ?? last);
  return {
    ...times,
    content: { ...content, slots, verdict, warnings, lossRatio, recentLossRatio },
    carried: { measured, reportMadeAt: carried?.reportMadeAt ?? madeAt },
  };
}

/** The report as its `summary` updates it. One that was written after the summary was read stands as it is. */
export function updateReport(report: Published, { carried, ...summary }: StoredSummary): Published<ShownReport> {
  if (carried?.reportMadeAt !== report.madeAt) return report;
  const { slots, verdict, warnings } = summary.content;
  const carriedSlots = slots - report.content.slots;
  return {
    ...summary,
    content: { ...report.content, slots, carriedSlots, verdict, warnings, measured: carried.measured },
  };
}
