import { setImmediate as yieldToIo } from 'node:timers/promises';
import { Gauge, Registry } from 'prom-client';
import type { Report } from '../../pipeline/report.js';
import { choose, present, type Published } from '../state/published.js';
import { LINK_FAMILIES, type LinkFamily } from './link-families.js';

interface Shown {
  report: Report;
  published: Published;
  live: boolean;
}

/** prom-client blocks the event loop while it renders, for some 8 µs a series. */
const LINKS_A_TURN = 500;

function linksToShow(reports: Published[], splitLinks: ReadonlySet<string>): Shown[] {
  const byLink = new Map<string, Published[]>();
  for (const each of reports) byLink.set(each.content.link, [...(byLink.get(each.content.link) ?? []), each]);
  return [...byLink].map(([link, entries]) => {
    const { chosen, split: splitHere } = choose(entries);
    const split = splitHere || splitLinks.has(link);
    const report = present(chosen, split);
    return { report, published: chosen, live: report.state !== 'stale' && !split };
  });
}

/** The family's HELP and TYPE lines, then its series. */
async function renderFamily({ name, help, scope, samples }: LinkFamily, links: Shown[]): Promise<string[]> {
  const series = links
    .filter(({ live }) => live || scope === 'any')
    .flatMap(({ report, published }) =>
      samples(report, published).map(([labels, value]) => ({ labels: { link: report.link, ...labels }, value })),
    );
  if (series.length === 0) return [];
  const registry = new Registry();
  const gauge = new Gauge({ name, help, labelNames: Object.keys(series[0].labels), registers: [registry] });
  for (const { labels, value } of series)
    if (typeof value === 'number' && Number.isFinite(value)) gauge.set(labels, value);
  return (await registry.getSingleMetricAsString(name)).split('\n');
}

/** The links' series, made anew from their reports at each scrape, so that none outlives its link or its freshness. */
export async function renderLinks(
  reports: Published[],
  splitLinks: ReadonlySet<string>,
  curves: boolean,
): Promise<string> {
  const links = linksToShow(reports, splitLinks);
  let text = '';
  for (const family of LINK_FAMILIES.filter(({ scope }) => curves || scope !== 'curve')) {
    let headed = false;
    for (let first = 0; first < links.length; first += LINKS_A_TURN) {
      const lines = await renderFamily(family, links.slice(first, first + LINKS_A_TURN));
      if (lines.length > 2) text += `${lines.slice(headed ? 2 : 0).join('\n')}\n`;
      headed ||= lines.length > 2;
      await yieldToIo();
    }
  }
  return text;
}
