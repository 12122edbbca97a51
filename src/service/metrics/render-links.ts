/**
 * The links' series in Prometheus's text format. prom-client takes some 8 µs a series at every scrape, on the main thread.
 * Here a worker writes a link's lines once, with its report, and a scrape only sorts them by family.
 */
import { setImmediate as yieldToIo } from 'node:timers/promises';
import type { Report } from '../../pipeline/report.js';
import type { Summary } from '../../pipeline/summary.js';
import { choose, asOfNow, type Published } from '../../store/published.js';
import { REPORT_FAMILIES, STATE_FAMILIES, type Family } from './link-families.js';

/** A report's lines, and where those of each of {@link REPORT_FAMILIES} end. */
export interface ReportSeries {
  text: string;
  ends: number[];
}

/** What a replica keeps of a link's report between scrapes. */
export interface Figures extends Published<Summary> {
  series: ReportSeries | null;
}

function quoted(value: string | number): string {
  return `"${String(value).replace(/[\\"\n]/g, (letter) => (letter === '\n' ? '\\n' : `\\${letter}`))}"`;
}

/** Prometheus refuses a series that comes twice, so the last sample with the same labels stands. */
function linesOf<Source>({ name, samples }: Family<Source>, source: Source, quotedLink: string): string {
  const values = new Map<string, number>();
  for (const [labels, value] of samples(source)) {
    if (typeof value !== 'number' || !Number.isFinite(value)) continue;
    let others = '';
    for (const label in labels) others += `,${label}=${quoted(labels[label])}`;
    values.set(others, value);
  }
  let lines = '';
  for (const [others, value] of values) lines += `${name}{link=${quotedLink}${others}} ${value}\n`;
  return lines;
}

export function seriesOf(report: Report, curves: boolean): ReportSeries {
  const link = quoted(report.link);
  const series: ReportSeries = { text: '', ends: [] };
  for (const family of REPORT_FAMILIES) {
    if (curves || family.scope !== 'curve') series.text += linesOf(family, report, link);
    series.ends.push(series.text.length);
  }
  return series;
}

/** Each link once, as it stands now. One that is stale or split has none of its report's figures. */
function linksToShow(links: Figures[], splitLinks: ReadonlySet<string>): Figures[] {
  const byLink = new Map<string, Figures[]>();
  for (const each of links) byLink.set(each.content.link, [...(byLink.get(each.content.link) ?? []), each]);
  return [...byLink].map(([link, entries]) => {
    const { chosen, split: splitHere } = choose(entries);
    const split = splitHere || splitLinks.has(link);
    const content = asOfNow(chosen, split);
    return { ...chosen, content, series: content.state === 'stale' || split ? null : chosen.series };
  });
}

/** The links' series, gathered anew at each scrape, so that none outlives its link or its freshness. */
export async function renderLinks(figures: Figures[], splitLinks: ReadonlySet<string>): Promise<Buffer[]> {
  const links = linksToShow(figures, splitLinks);
  const parts: Buffer[] = [];
  const add = async (
    { name, help }: Pick<Family<never>, 'name' | 'help'>,
    of: (link: Figures) => string,
  ): Promise<void> => {
    await yieldToIo();
    const lines = links.map(of).join('');
    if (lines) parts.push(Buffer.from(`# HELP ${name} ${help}\n# TYPE ${name} gauge\n${lines}`));
  };
  for (const family of STATE_FAMILIES) await add(family, (link) => linesOf(family, link, quoted(link.content.link)));
  for (const [index, family] of REPORT_FAMILIES.entries()) {
    await add(
      family,
      ({ series }) => series?.text.slice(index > 0 ? series.ends[index - 1] : 0, series.ends[index]) ?? '',
    );
  }
  return parts;
}
