/** A worker's job. A report is a thousand small objects, so it reaches the main thread in the forms in which it is used. */
import { packRecord } from '../../pipeline/packed-record.js';
import { makeReport, type ReportJob, type ReportResult } from '../../pipeline/report.js';
import type { Summary } from '../../pipeline/summary.js';
import { summarize, type Published } from '../../store/published.js';
import { encodeReport } from '../../store/report-format.js';
import { samplesOf, type ReportSamples } from '../metrics/report-samples.js';

export interface PackJob extends ReportJob {
  /** Whether `/metrics` shows the curves. */
  curves: boolean;
}

export interface PackedReport {
  stored: Uint8Array;
  summary: Published<Summary>;
  samples: ReportSamples;
}

export default function packReport(job: PackJob): ReportResult<PackedReport> {
  const { report, record, ...kept } = makeReport({ live: true, ...job });
  const published = { content: report, madeAt: Date.now(), newest: job.facts.newest, staleAt: job.facts.staleAt };
  return {
    report: { stored: encodeReport(published), summary: summarize(published), samples: samplesOf(report, job.curves) },
    record: record && packRecord(record),
    ...kept,
  };
}
