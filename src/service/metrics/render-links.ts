import { setImmediate as yieldToIo } from 'node:timers/promises';
import { Gauge, Registry } from 'prom-client';
import { choose, asOfNow } from '../../store/published.js';
import { REPORT_FAMILIES, STATE_FAMILIES, type Family, type Figures } from './link-families.js';

/** prom-client blocks the event loop while it renders, for some 8 µs a series. */
const LINKS_A_TURN = 200;

const FAMILIES: Family<Figures>[] = [
  ...STATE_FAMILIES,
  ...REPORT_FAMILIES.map((family, index) => ({
    ...family,
    samples: ({ samples }: Figures) => samples.at(index) ?? [],
  })),
];

/** Each link once, as it stands now. One that is stale or split has none of its report's figures. */
function linksToShow(links: Figures[], splitLinks: ReadonlySet<string>): Figures[] {
  const byLink = new Map<string, Figures[]>();
  for (const each of links) byLink.set(each.content.link, [...(byLink.get(each.content.link) ?? []), each]);
  return [...byLink].map(([link, entries]) => {
    const { chosen, split: splitHere } = choose(entries);
    const split = splitHere || splitLinks.has(link);
    const content = asOfNow(chosen, split);
    return { ...chosen, content, samples: content.state === 'stale' || split ? [] : chosen.samples };
  });
}

/** The family's HELP and TYPE lines, then its series. */
async function renderFamily({ name, help, samples }: Family<Figures>, links: Figures[]): Promise<string[]> {
  const series = links.flatMap((each) =>
    samples(each).map(([labels, value]) => ({ labels: { link: each.content.link, ...labels }, value })),
  );
  if (series.length === 0) return [];
  const registry = new Registry();
  const gauge = new Gauge({ name, help, labelNames: Object.keys(series[0].labels), registers: [registry] });
  for (const { labels, value } of series)
    if (typeof value === 'number' && Number.isFinite(value)) gauge.set(labels, value);
  return (await registry.getSingleMetricAsString(name)).split('\n');
}

/** The links' series, made anew at each scrape, so that none outlives its link or its freshness. */
export async function renderLinks(figures: Figures[], splitLinks: ReadonlySet<string>): Promise<string> {
  const links = linksToShow(figures, splitLinks);
  let text = '';
  for (const family of FAMILIES) {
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
