import type { Report } from '../../pipeline/report.js';
import { REPORT_FAMILIES, type Sample } from './link-families.js';

/** What `/metrics` shows of a report. A replica keeps this of each link, in a twentieth of the report's room. */
export interface ReportSamples {
  /** Each sample's labels other than `link`, as JSON, and its value. */
  labels: string[];
  values: number[];
  /** Where the samples of each of {@link REPORT_FAMILIES} end. */
  ends: number[];
}

/** The known values, by their labels as JSON. Prometheus refuses a series that comes twice, so the last stands. */
export function byLabels(samples: Sample[]): Map<string, number> {
  const known = new Map<string, number>();
  for (const [labels, value] of samples)
    if (typeof value === 'number' && Number.isFinite(value)) known.set(JSON.stringify(labels), value);
  return known;
}

export function samplesOf(report: Report, curves: boolean): ReportSamples {
  const all: ReportSamples = { labels: [], values: [], ends: [] };
  for (const { scope, samples } of REPORT_FAMILIES) {
    for (const [labels, value] of byLabels(curves || scope !== 'curve' ? samples(report) : [])) {
      all.labels.push(labels);
      all.values.push(value);
    }
    all.ends.push(all.values.length);
  }
  return all;
}
