import { setImmediate as yieldToIo } from 'node:timers/promises';
import type { Report } from '../../pipeline/report.js';
import type { Summary } from '../../pipeline/summary.js';
import { entriesOf } from '../../store/entries.js';
import type { Dependencies } from '../dependencies.js';
import type { Figures } from '../metrics/link-collectors.js';
import { samplesOf, type ReportSamples } from '../metrics/report-samples.js';

const LINKS_A_READ = 100;

/** Null for a report that is damaged, or that an earlier release made without something that a series needs. */
function storedSamples(report: Report | undefined, curves: boolean): ReportSamples | null {
  try {
    return report ? samplesOf(report, curves) : null;
  } catch {
    return null;
  }
}

/**
 * What the partition's last owner published of these links. It stands until each has a new report, which takes minutes on a
 * large replica: were their series to lapse meanwhile, Prometheus would resolve their alerts.
 */
export async function storedFigures(
  partition: number,
  links: string[],
  { store, config }: Dependencies,
): Promise<Map<string, Figures>> {
  const figures = new Map<string, Figures>();
  for (let first = 0; first < links.length; first += LINKS_A_READ) {
    const batch = links.slice(first, first + LINKS_A_READ);
    const [summaries, reports] = await Promise.all([
      store.read(partition, 'summaries', batch),
      store.read(partition, 'reports', batch),
    ]);
    for (const [index, link] of batch.entries()) {
      const samples = storedSamples(entriesOf<Report>(reports[index], partition).at(0)?.content, config.metrics.curves);
      for (const summary of entriesOf<Summary>(summaries[index], partition)) figures.set(link, { samples, ...summary });
    }
    await yieldToIo();
  }
  return figures;
}
