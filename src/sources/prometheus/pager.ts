import { TooMuch, type Labels, type PrometheusClient, type Series } from './client.js';

const LONGEST_PAGE_MS = 7 * 86_400_000;
const SHORTEST_PAGE_MS = 1000;
/** Pages in a row that must succeed before a longer one is tried. */
const PAGES_BEFORE_GROWTH = 8;
/** Bounds memory: four weeks of scrapes every five seconds fit. Older samples are left unread. */
export const MOST_POLLS = 500_000;

export function keyOf(labels: Labels): string {
  return JSON.stringify(Object.entries(labels).sort(([one], [other]) => (one < other ? -1 : 1)));
}

/** Reads any length of time in pages, which it halves when Prometheus refuses one or takes too long. */
export class Pager {
  private pageMs = LONGEST_PAGE_MS;
  private successes = 0;

  constructor(private readonly client: Pick<PrometheusClient, 'samples'>) {}

  /** The samples after `from`, up to and including `to`. */
  async read(selector: string, from: number, to: number, signal: AbortSignal): Promise<Series[]> {
    const pieces = new Map<string, Series[]>();
    for (let end = to, polls = 0; end > from && polls < MOST_POLLS;) {
      const start = Math.max(from, end - this.pageMs);
      const page = await this.page(selector, start, end, signal);
      if (!page) continue;
      for (const series of page) {
        const key = keyOf(series.labels);
        pieces.set(key, [series, ...(pieces.get(key) ?? [])]);
      }
      polls += page.reduce((most, { times }) => Math.max(most, times.length), 0);
      end = start;
    }
    const joined = [...pieces.values()].map((parts) => ({
      labels: parts[0].labels,
      times: ([] as number[]).concat(...parts.map(({ times }) => times)),
      values: ([] as number[]).concat(...parts.map(({ values }) => values)),
    }));
    return joined.filter(({ times }) => times.length > 0);
  }

  private async page(selector: string, from: number, to: number, signal: AbortSignal): Promise<Series[] | undefined> {
    try {
      const page = await this.client.samples(selector, from, to, signal);
      if (++this.successes % PAGES_BEFORE_GROWTH === 0) this.pageMs = Math.min(2 * this.pageMs, LONGEST_PAGE_MS);
      return page;
    } catch (error) {
      if (!(error instanceof TooMuch) || to - from <= SHORTEST_PAGE_MS) throw error;
      [this.pageMs, this.successes] = [Math.min(this.pageMs, Math.ceil((to - from) / 2)), 0];
      return undefined;
    }
  }
}
