/** Asks Prometheus for interfaces' polls, and makes records of them. */
import type { SlotRecord } from '../../ingest/slot-record.js';
import { formatDuration } from '../../units/format.js';
import { quoted } from '../../units/input-error.js';
import { withCiscoClass } from './cisco-classes.js';
import type { PrometheusClient, Series } from './client.js';
import type { FoundInterface, Settings } from './discovery.js';
import { allMetrics, byteMetrics, EXPORTERS, portName } from './exporters.js';
import { MOST_POLLS, Pager } from './pager.js';
import { LEAD_IN } from './poll-slots.js';
import { type PolledInterface, SILENT_MS } from './polled-interface.js';
import { equals, selectorOf } from './promql.js';
import { queueLabel } from './queue-metrics.js';
import { queuePolls, type QueuePolls } from './queue-slots.js';
import { newestOf, pollsOf, type Scrape, scrapesOf } from './scrapes.js';
import { slotWidth, slowedWidth } from './slot-width.js';

/** How long before a poll its port's speed and type may have been stated. */
const FACTS_MS = 7_200_000;
/** How far back a target is read as a whole, beyond a few slots. Samples that are written later than this wait for a newer one. */
const FOLLOW_MS = 300_000;
const DAY_MS = 86_400_000;

export class Reader {
  /** Apart, since a page of one interface's history and one of a whole target meet the limit at different lengths. */
  private readonly history: Pager;
  private readonly latest: Pager;

  constructor(
    private readonly client: PrometheusClient,
    private readonly settings: Settings,
    private readonly warn: (message: string) => void,
    private readonly signal: AbortSignal,
  ) {
    [this.history, this.latest] = [new Pager(client), new Pager(client)];
  }

  private selector(metrics: string[], matchers: string[]): string {
    return selectorOf(metrics, [...matchers, ...this.settings.matchers]);
  }

  private readOwn({ matchers }: FoundInterface, metrics: string[], from: number, to: number): Promise<Series[]> {
    return this.history.read(this.selector(metrics, matchers), from, to, this.signal);
  }

  private queueSelector(instance: string, ...matchers: string[]): string {
    return selectorOf([...this.settings.queueMetrics.keys()], [equals('instance', instance), ...matchers]);
  }

  private queuesOf({ queues, labels, ciscoClasses }: FoundInterface, series: Series[]): QueuePolls[] {
    const { queueMetrics } = this.settings;
    const own = new Set(queues.map(String));
    const isOwn = (each: Series): boolean => own.has(String(queueLabel(each.labels, queueMetrics)));
    if (own.size === 0) return [];
    return queuePolls(
      series.filter(isOwn).flatMap((each) => withCiscoClass(each, ciscoClasses)),
      labels,
      queueMetrics,
    );
  }

  /** All that one interface has yet to send: its history, or what an outage left. */
  async catchUp(polled: PolledInterface, now: number): Promise<SlotRecord[]> {
    const { found, slotMs } = polled;
    const from = Math.max(now - this.settings.historyMs, polled.neededFrom());
    const series = await this.readOwn(found, allMetrics(found.exporter), from, now);
    const scrapes = scrapesOf(series);
    const polls = polled.bytePolls(scrapes);
    if (polls.length === 0) return [];
    const slowed = slotMs && slowedWidth(polls, slotMs);
    if (slowed && slowed > slotMs) {
      this.warn(`${quoted(found.name)} is now polled every ${formatDuration(slowed / 1000)}; its links begin again`);
      polled.beginAgain(slowed);
      return this.catchUp(polled, now);
    }
    if (slotMs && polled.lastPoll === -Infinity) await this.recallPort(polled, from, now);
    const queues: Series[] = [];
    for (const pair of found.queues)
      queues.push(
        ...(await this.history.read(this.queueSelector(found.instance, equals(...pair)), from, now, this.signal)),
      );
    polled.slotMs ??= slotWidth(polls);
    this.noteRivals(found, scrapes);
    return polled.takeRecords(series, this.queuesOf(found, queues), from);
  }

  /** For links that go on from an earlier run. A port that has been down for long last had a speed far back. */
  private async recallPort(polled: PolledInterface, from: number, now: number): Promise<void> {
    const { found } = polled;
    const { facts, speeds } = found.exporter;
    const recent = await this.readOwn(found, Object.keys(facts), from - FACTS_MS, from);
    const hasSpeed = recent.some(({ labels, values }) => speeds.includes(labels.__name__ ?? '') && values[0] > 0);
    const older = hasSpeed ? [] : await this.readOwn(found, speeds, now - this.settings.historyMs, from - FACTS_MS);
    polled.recall([...older, ...recent]);
  }

  private noteRivals({ exporter, instance }: FoundInterface, scrapes: Scrape[]): void {
    const polls = pollsOf(scrapes, exporter.counters.tx.bytes);
    const overlap = polls.some((one) =>
      polls.some((other) => one !== other && one.times[0] <= other.times[0] && other.times[0] < newestOf([one])),
    );
    if (!overlap) return;
    this.warn(
      `several series at once count one interface of ${equals('instance', instance)}; one is read, and the others ` +
        'fill its gaps. If they are different devices, give a selector',
    );
  }

  /** Whether loading an interface anew would give a history that begins well before `origin`. */
  async hasPollsBefore({ found, slotMs = 0 }: PolledInterface, origin: number, now: number): Promise<boolean> {
    if (now - origin > 0.9 * Math.min(this.settings.historyMs, MOST_POLLS * slotMs)) return false;
    const before = origin - LEAD_IN * slotMs;
    return (await this.readOwn(found, byteMetrics(found.exporter), before - DAY_MS, before)).length > 0;
  }

  /** The targets that have been polled of late. */
  async liveInstances(now: number): Promise<Set<string>> {
    const live: string[][] = [];
    for (const { counters } of EXPORTERS)
      live.push(await this.client.instances(this.selector([counters.tx.bytes], []), now - SILENT_MS, now, this.signal));
    return new Set(live.flat());
  }

  /** The new slots of one target's interfaces, read together. Those that need older polls are marked as behind. */
  async follow(target: PolledInterface[], now: number): Promise<SlotRecord[]> {
    const { exporter, instance } = target[0].found;
    const live = target.filter((each) => !each.isSilent(now));
    const reach = ({ slotMs = 0 }: PolledInterface): number => now - FOLLOW_MS - 2 * LEAD_IN * slotMs;
    const from = Math.min(...(live.length > 0 ? live : target).map((each) => Math.max(each.neededFrom(), reach(each))));
    const read = (selector: string): Promise<Series[]> => this.latest.read(selector, from, now, this.signal);
    const byPort = new Map<string | undefined, Series[]>();
    for (const series of await read(this.selector(allMetrics(exporter), [equals('instance', instance)]))) {
      const port = portName(exporter, series.labels);
      byPort.set(port, [...(byPort.get(port) ?? []), series]);
    }
    const queues = live.some(({ found }) => found.queues.length > 0) ? await read(this.queueSelector(instance)) : [];
    return target.flatMap((polled) => {
      const { port, twin } = polled.found;
      const series = byPort.get(port)?.filter(({ labels }) => twin === undefined || labels.ifIndex === twin) ?? [];
      const scrapes = scrapesOf(series);
      if (!polled.isSilent(now) && polled.neededFrom(scrapes) >= from)
        return polled.takeRecords(series, this.queuesOf(polled.found, queues), from);
      polled.behind = newestOf(polled.bytePolls(scrapes)) > polled.lastPoll;
      return [];
    });
  }
}
