import type { Polls, Series } from './client.js';
import { keyOf } from './pager.js';

/** One job's view of an interface: its polls, by metric. */
export type Scrape = Map<string, Polls>;

/** Labels that change while the counter goes on. */
const DESCRIPTIVE = new Set(['__name__', 'ifAlias', 'ifDescr']);

function merge(one: Polls, other: Polls): Polls {
  const [times, values] = [one.times.concat(other.times), one.values.concat(other.values)];
  const order = [...times.keys()].sort((a, b) => times[a] - times[b] || values[a] - values[b]);
  const distinct = order.filter((index, place) => place === 0 || times[index] > times[order[place - 1]]);
  return { times: distinct.map((index) => times[index]), values: distinct.map((index) => values[index]) };
}

/**
 * Groups an interface's series by who scraped them, in an order that a restart finds again. Two jobs' polls are never
 * mixed in one counter: each is dated before it is read, so together they may step back, or be of different devices.
 */
export function scrapesOf(all: Series[]): Scrape[] {
  const scrapes = new Map<string, Scrape>();
  for (const series of all) {
    const { __name__: metric = '' } = series.labels;
    const key = keyOf(Object.fromEntries(Object.entries(series.labels).filter(([label]) => !DESCRIPTIVE.has(label))));
    const scrape = scrapes.get(key) ?? new Map<string, Polls>();
    const known = scrape.get(metric);
    scrapes.set(key, scrape.set(metric, known ? merge(known, series) : series));
  }
  return [...scrapes].sort(([one], [other]) => (one < other ? -1 : 1)).map(([, scrape]) => scrape);
}

/** The polls of a metric, from each scrape that has it. */
export function pollsOf(scrapes: Scrape[], metric: string): Polls[] {
  return scrapes.flatMap((scrape) => scrape.get(metric) ?? []);
}

/** When the last of these polls was; -Infinity with none. */
export function newestOf(polls: Iterable<Polls>): number {
  return [...polls].reduce((newest, { times }) => Math.max(newest, times.at(-1) ?? newest), -Infinity);
}

/** A slot takes its value from the first scrape that measured it. */
export function fillIn(known: Float64Array, more: Float64Array): Float64Array<ArrayBuffer> {
  return known.map((count, slot) => (Number.isNaN(count) ? more[slot] : count));
}
