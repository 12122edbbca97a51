/** Between whole reports only a link's summary is written. It then says which report it updates. */
import type { Report } from '../pipeline/report.js';
import type { Update } from '../pipeline/schedule/cadence.js';
import type { Summary } from '../pipeline/summary.js';
import type { Published } from './published.js';

export interface StoredSummary extends Published<Summary> {
  carried?: { reportMadeAt: number };
}

/** `carriedSlots` is how many of the `slots` are newer than the statistics and the forecast. A whole report has none. */
export type ShownReport = Report & { carriedSlots?: number };

export function updateSummary({ content, madeAt, carried }: StoredSummary, update: Update): StoredSummary {
  const { slots, recentLossRatio, newest, staleAt } = update;
  return {
    content: { ...content, slots, recentLossRatio },
    madeAt: Date.now(),
    newest,
    staleAt,
    carried: { reportMadeAt: carried?.reportMadeAt ?? madeAt },
  };
}

/** The report as its `summary` updates it. One that was written after the summary was read stands as it is. */
export function updateReport(report: Published, { carried, ...summary }: StoredSummary): Published<ShownReport> {
  if (carried?.reportMadeAt !== report.madeAt) return report;
  const { content } = report;
  const { slots, recentLossRatio } = summary.content;
  const measured = { ...content.measured, recentLossRatio };
  return { ...summary, content: { ...content, slots, carriedSlots: slots - content.slots, measured } };
}
