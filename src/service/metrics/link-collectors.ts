import { setImmediate as yieldToIo } from 'node:timers/promises';
import { Gauge, Registry, type MetricObjectWithValues, type MetricValue } from 'prom-client';
import { inBatches } from '../../kafka/batches.js';
import type { StoredSummary } from '../../store/carried.js';
import { asOfNow, choose } from '../../store/published.js';
import { REPORT_FAMILIES, STATE_FAMILIES, type Family, type Sample } from './link-families.js';
import { byLabels, type ReportSamples } from './report-samples.js';

/** What a replica keeps of a link's report between scrapes. */
export interface Figures extends StoredSummary {
  samples: ReportSamples | null;
}

type Series = MetricValue<string>;

/** prom-client holds the event loop while it writes, so it writes one family of this many links at a time. */
const LINKS_A_REGISTRY = 1000;

/** Gives its series as they are read. Gauge's own table is slower, and merges labels that hold commas. */
class Collector extends Gauge {
  constructor(
    { name, help }: Pick<Family<never>, 'name' | 'help'>,
    registry: Registry,
    private readonly read: () => Series[],
  ) {
    super({ name, help, registers: [registry] });
  }

  override async get(): Promise<MetricObjectWithValues<Series>> {
    return { ...(await super.get()), values: this.read() };
  }
}

/** Each link once, as it stands now. One that is stale or split has none of its report's figures. */
function linksToShow(links: Figures[], splitLinks: ReadonlySet<string>): Figures[] {
  const byLink = new Map<string, Figures[]>();
  for (const each of links) byLink.set(each.content.link, [...(byLink.get(each.content.link) ?? []), each]);
  return [...byLink].map(([link, entries]) => {
    const { chosen, split: splitHere } = choose(entries);
    const split = splitHere || splitLinks.has(link);
    const content = asOfNow(chosen, split);
    return { ...chosen, content, samples: content.state === 'stale' || split ? null : chosen.samples };
  });
}

function registryOf(links: Figures[]): Registry {
  const registry = new Registry();
  const parsed = new Map<string, Sample[0]>();
  const seriesOf = ({ content: { link } }: Figures, json: string, value: number): Series => {
    if (!parsed.has(json)) parsed.set(json, JSON.parse(json) as Sample[0]);
    return { labels: { link, ...parsed.get(json) }, value };
  };
  for (const family of STATE_FAMILIES) {
    new Collector(family, registry, () =>
      links.flatMap((link) => Array.from(byLabels(family.samples(link)), (sample) => seriesOf(link, ...sample))),
    );
  }
  for (const [index, family] of REPORT_FAMILIES.entries()) {
    new Collector(family, registry, () => {
      const series: Series[] = [];
      for (const link of links) {
        if (!link.samples) continue;
        const { labels, values, ends } = link.samples;
        for (let at = index > 0 ? ends[index - 1] : 0; at < ends[index]; at++)
          series.push(seriesOf(link, labels[at], values[at]));
      }
      return series;
    });
  }
  return registry;
}

/** The links' series in Prometheus's text format, gathered anew, so that none outlives its link or its freshness. */
export async function renderLinks(figures: Figures[], splitLinks: ReadonlySet<string>): Promise<Buffer[]> {
  const links = linksToShow(figures, splitLinks);
  const registries = inBatches(links, LINKS_A_REGISTRY, () => 1).map(registryOf);
  const parts: Buffer[] = [];
  for (const { name } of [...STATE_FAMILIES, ...REPORT_FAMILIES]) {
    const before = parts.length;
    for (const registry of registries) {
      await yieldToIo();
      const text = await registry.getSingleMetricAsString(name);
      // A family's two comments come once, and only with series.
      const first = text.indexOf(`\n${name}`) + 1;
      if (first > 0) parts.push(Buffer.from(`${parts.length > before ? text.slice(first) : text}\n`));
    }
  }
  return parts;
}
