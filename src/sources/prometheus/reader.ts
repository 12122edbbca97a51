/** Asks Prometheus for interfaces and their polls, and makes records of them. */
import { checkLinkName, type SlotRecord } from '../../ingest/slot-record.js';
import { formatDuration } from '../../units/format.js';
import { messageOf, quoted } from '../../units/input-error.js';
import type { PrometheusClient, Series } from './client.js';
import { byteMetrics, counterMetrics, EXPORTERS, portName } from './exporters.js';
import { Pager } from './pager.js';
import { LEAD_IN } from './poll-slots.js';
import { PolledInterface } from './polled-interface.js';
import { selectorOf } from './promql.js';
import { newestOf, pollsOf, scrapesOf, type Scrape } from './scrapes.js';
import { slotWidth, slowedWidth } from './slot-width.js';

/** An interface that has been gone for longer is left out, unless all have. */
const RECENT_MS = 86_400_000;
/** How long before the newest poll a speed may have been stated. */
const FACTS_MS = 7_200_000;
/** How far back a target is read as a whole, beyond a few slots. Samples that are written later than this wait for a newer one. */
const FOLLOW_MS = 300_000;

export class Reader {
  /** Apart, since a page of one interface's history and one of a whole target meet the limit at different lengths. */
  private readonly history: Pager;
  private readonly latest: Pager;

  constructor(
    private readonly client: PrometheusClient,
    private readonly settings: { matchers: string[]; historyMs: number },
    private readonly warn: (message: string) => void,
    private readonly signal: AbortSignal,
  ) {
    [this.history, this.latest] = [new Pager(client), new Pager(client)];
  }

  /** By name. */
  async discover(now: number): Promise<Map<string, PolledInterface>> {
    const found = new Map<string, PolledInterface>();
    for (const span of [RECENT_MS, this.settings.historyMs]) {
      for (const exporter of EXPORTERS) {
        const selector = selectorOf(byteMetrics(exporter), this.settings.matchers);
        for (const labels of await this.client.series(selector, Math.max(0, now - span), now, this.signal)) {
          const port = portName(exporter, labels);
          const each = port === undefined ? undefined : new PolledInterface(exporter, port, labels);
          if (each && !found.has(each.name) && this.canName(each)) found.set(each.name, each);
        }
      }
      if (found.size > 0) return found;
    }
    const { matchers } = this.settings;
    const selected = matchers.length > 0 ? ` that matches the selector ${matchers.join(',')}` : ' to read';
    this.warn(`Prometheus has no ifHCOutOctets or node_network_transmit_bytes_total${selected}; waiting for some`);
    return found;
  }

  private canName({ name }: PolledInterface): boolean {
    try {
      return Boolean(checkLinkName(`${name}/rx`));
    } catch (error) {
      this.warn(`an interface is left out: ${messageOf(error)}`);
      return false;
    }
  }

  private selector(metrics: string[], matchers: string[]): string {
    return selectorOf(metrics, [...matchers, ...this.settings.matchers]);
  }

  /** All that one interface has yet to send: its history, or what an outage left. */
  async catchUp(polled: PolledInterface, now: number): Promise<SlotRecord[]> {
    const { exporter, matchers, slotMs } = polled;
    const from = Math.max(now - this.settings.historyMs, polled.neededFrom());
    const series = await this.history.read(this.selector(counterMetrics(exporter), matchers), from, now, this.signal);
    const scrapes = scrapesOf(series);
    const polls = polled.bytePolls(scrapes);
    if (polls.length === 0) return [];
    const slowed = slotMs && slowedWidth(polls, slotMs);
    if (slowed && slowed > slotMs) {
      this.warn(`${quoted(polled.name)} is now polled every ${formatDuration(slowed / 1000)}; its links begin again`);
      polled.beginAgain(slowed);
      return this.catchUp(polled, now);
    }
    const newest = newestOf(polls);
    const facts = this.selector(Object.keys(exporter.facts), matchers);
    polled.noteFacts(await this.history.read(facts, newest - FACTS_MS, newest + 1, this.signal));
    polled.slotMs ??= slotWidth(polls);
    this.noteRivals(polled, scrapes);
    return polled.takeRecords(scrapes, from);
  }

  private noteRivals({ exporter, targetMatcher }: PolledInterface, scrapes: Scrape[]): void {
    const polls = pollsOf(scrapes, exporter.counters.tx.bytes);
    const overlap = polls.some((one) =>
      polls.some((other) => one !== other && one.times[0] <= other.times[0] && other.times[0] < newestOf([one])),
    );
    if (!overlap) return;
    this.warn(
      `several series at once count one interface of ${targetMatcher}; one is read, and the others fill its gaps. ` +
        'If they are different devices, give a selector',
    );
  }

  /** The new slots of one target's interfaces, in one query. Those that need older polls are marked as behind. */
  async follow(target: PolledInterface[], now: number): Promise<SlotRecord[]> {
    const [{ exporter, targetMatcher }] = target;
    const reach = ({ slotMs = 0 }: PolledInterface): number => now - FOLLOW_MS - 2 * LEAD_IN * slotMs;
    const from = Math.min(...target.map((each) => Math.max(each.neededFrom(), reach(each))));
    const selector = this.selector([...counterMetrics(exporter), ...Object.keys(exporter.facts)], [targetMatcher]);
    const byPort = new Map<string | undefined, Series[]>();
    for (const series of await this.latest.read(selector, from, now, this.signal)) {
      const port = portName(exporter, series.labels);
      byPort.set(port, [...(byPort.get(port) ?? []), series]);
    }
    return target.flatMap((polled) => {
      const series = byPort.get(polled.port) ?? [];
      const scrapes = scrapesOf(series);
      polled.noteFacts(series);
      if (polled.neededFrom(scrapes) >= from) return polled.takeRecords(scrapes, from);
      polled.behind = newestOf(polled.bytePolls(scrapes)) > polled.lastPoll;
      return [];
    });
  }
}
