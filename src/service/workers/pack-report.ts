/** A worker's job. A report is a thousand small objects, so it reaches the main thread in the forms in which it is used. */
import { basisOf, carry, type Basis } from '../../forecast/refresh/carry.js';
import { packRecord, unpackRecord } from '../../pipeline/packed-record.js';
import { makeReport } from '../../pipeline/report.js';
import type { Job, JobResult } from '../../pipeline/schedule/job.js';
import type { Summary } from '../../pipeline/summary.js';
import type { Update } from '../../store/carried.js';
import { summarize, type Published } from '../../store/published.js';
import { encodeReport } from '../../store/report-format.js';
import { samplesOf, type ReportSamples } from '../metrics/report-samples.js';

export interface PackJob extends Job {
  /** Whether `/metrics` shows the curves. */
  curves: boolean;
}

export type PackedReport =
  | { stored: Uint8Array; summary: Published<Summary>; samples: ReportSamples }
  /** The last whole report was carried over the new slots. */
  | { update: Update };

export default function packReport(packed: PackJob): JobResult<PackedReport> {
  const job = { ...packed, record: packed.record && unpackRecord(packed.record) };
  const { slots, notices, newest, staleAt } = job.facts;
  const times = { madeAt: Date.now(), newest, staleAt };
  const carried = job.basis && carry(job, JSON.parse(job.basis) as Basis);
  if (carried) {
    const update = { ...carried, warnings: [...carried.warnings, ...notices], slots, times };
    return { report: { update }, record: null, outlook: null, carried: true };
  }

  const { report, record, ...kept } = makeReport(job);
  const published = { content: report, ...times };
  const basis = basisOf({ ...job, record: record ? unpackRecord(record) : job.record }, report);
  return {
    ...kept,
    report: { stored: encodeReport(published), summary: summarize(published), samples: samplesOf(report, job.curves) },
    record: record && packRecord(record),
    warmingUp: report.state === 'warming-up',
    basis: basis ? JSON.stringify(basis) : undefined,
  };
}
