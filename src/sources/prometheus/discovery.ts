/** Finds the interfaces that Prometheus has counters of, and what its other series say of each. */
import { twinName } from '../../ingest/collectors/link-name.js';
import { LINUX_LOOPBACK } from '../../ingest/collectors/port.js';
import { checkLinkName } from '../../ingest/read-record.js';
import { messageOf } from '../../units/input-error.js';
import type { CiscoClasses } from './cisco-classes.js';
import { type Labels, type PrometheusClient, TooMuch } from './client.js';
import { byteMetrics, type Exporter, EXPORTERS, portName, SNMP } from './exporters.js';
import { Pager } from './pager.js';
import { equals, selectorOf } from './promql.js';
import { QueueIndex } from './queue-index.js';
import type { QueueLabel, QueueMetric } from './queue-metrics.js';

export interface FoundInterface {
  /** Its links' name, before `/rx` and `/tx`. */
  name: string;
  exporter: Exporter;
  instance: string;
  port: string;
  /** Those of one of its counters. */
  labels: Labels;
  /** Its ifIndex, where another port of its target has the same name. */
  twin?: string;
  /** What picks out its series. */
  matchers: string[];
  linux: boolean;
  queues: QueueLabel[];
  /** Those of its target. */
  ciscoClasses?: CiscoClasses;
}

export interface Settings {
  matchers: string[];
  historyMs: number;
  queueMetrics: Map<string, QueueMetric>;
}

/** An interface that has been gone for longer is left out, unless all have. */
const RECENT_MS = 86_400_000;
const HOUR_MS = 3_600_000;
/** Queues are many and seldom change, so they are listed only this often, unless a new interface has come. */
const QUEUES_EVERY_MS = 300_000;

/** The series of one name on one target. */
interface Namesakes extends Pick<FoundInterface, 'exporter' | 'instance' | 'port'> {
  series: Labels[];
}

const indexesOf = (series: Labels[]): string[] => [...new Set(series.flatMap(({ ifIndex }) => ifIndex ?? []))].sort();

function matchersOf({ exporter, instance, series: [labels] }: Namesakes): string[] {
  const naming = exporter.nameLabels.slice(0, exporter.nameLabels.findIndex((label) => labels[label]) + 1);
  return [equals('instance', instance), ...naming.map((label) => equals(label, labels[label] ?? ''))];
}

export class Discovery {
  /** For each name with several indexes: those indexes, and whether they were polled at once. */
  private readonly twins = new Map<string, { indexes: string; together: boolean }>();
  private readonly queues: QueueIndex;
  /** When the queues were last listed, and the interfaces then. */
  private listed = { names: new Set<string>(), at: -Infinity };
  private readonly pager: Pager;

  constructor(
    private readonly client: PrometheusClient,
    private readonly settings: Settings,
    private readonly warn: (message: string) => void,
    private readonly signal: AbortSignal,
  ) {
    this.pager = new Pager(client);
    this.queues = new QueueIndex(this.pager, settings.queueMetrics, signal);
  }

  /** By name. */
  async find(now: number): Promise<Map<string, FoundInterface>> {
    const { matchers, historyMs } = this.settings;
    for (const span of [RECENT_MS, historyMs]) {
      const named = await this.namesakes(span, now);
      if (named.size > 0) return this.describe(named, span, now);
    }
    const selected = matchers.length > 0 ? ` that matches the selector ${matchers.join(',')}` : ' to read';
    this.warn(`Prometheus has no ifHCOutOctets or node_network_transmit_bytes_total${selected}; waiting for some`);
    return new Map();
  }

  /** Of as much of the last `span` as the server allows. */
  private async series(metrics: string[], matchers: string[], span: number, now: number): Promise<Labels[]> {
    try {
      return await this.client.series(selectorOf(metrics, matchers), Math.max(0, now - span), now, this.signal);
    } catch (error) {
      if (!(error instanceof TooMuch) || span <= HOUR_MS) throw error;
      return this.series(metrics, matchers, Math.ceil(span / 2), now);
    }
  }

  private async namesakes(span: number, now: number): Promise<Map<string, Namesakes>> {
    const named = new Map<string, Namesakes>();
    for (const exporter of EXPORTERS) {
      for (const labels of await this.series(byteMetrics(exporter), this.settings.matchers, span, now)) {
        const [{ instance = '' }, port] = [labels, portName(exporter, labels)];
        if (port === undefined) continue;
        const known = named.get(`${instance}/${port}`) ?? { exporter, instance, port, series: [] };
        if (known.exporter === exporter) known.series.push(labels);
        named.set(`${instance}/${port}`, known);
      }
    }
    return named;
  }

  private async describe(
    named: Map<string, Namesakes>,
    span: number,
    now: number,
  ): Promise<Map<string, FoundInterface>> {
    const bySnmp = [...named.values()].some(({ exporter }) => exporter === SNMP);
    const linuxAgents = bySnmp ? await this.linuxAgents(span, now) : new Set<string>();
    const isNew = [...named.keys()].some((name) => !this.listed.names.has(name));
    if (isNew || now - this.listed.at >= QUEUES_EVERY_MS) {
      // Queues lack their ports' labels, so the selector is not applied.
      await this.queues.update(await this.series([...this.settings.queueMetrics.keys()], [], span, now), now);
      this.listed = { names: new Set(named.keys()), at: now };
    }

    const found = new Map<string, FoundInterface>();
    for (const [shared, namesakes] of named) {
      const { exporter, instance, port, series } = namesakes;
      const indexes = indexesOf(series);
      for (const twin of (await this.areTwins(shared, namesakes, span, now)) ? indexes : [undefined]) {
        const name = twin === undefined ? shared : twinName(shared, twin);
        const labels = series.find(({ ifIndex }) => ifIndex === twin) ?? series[0];
        const matchers = matchersOf(namesakes).concat(twin === undefined ? [] : equals('ifIndex', twin));
        // After a change of index, the old one may be another port's.
        const keys = new Set(twin === undefined ? [port, ...(indexes.length === 1 ? indexes : [])] : [twin]);
        const queues = [...keys].flatMap((key) => this.queues.queuesOf(instance, key));
        const linux = exporter !== SNMP || linuxAgents.has(instance);
        if (this.canName(name))
          found.set(name, {
            name,
            exporter,
            instance,
            port,
            labels,
            twin,
            matchers,
            linux,
            queues,
            ciscoClasses: this.queues.ciscoClasses.get(instance),
          });
      }
    }
    return found;
  }

  private canName(name: string): boolean {
    try {
      return Boolean(checkLinkName(`${name}/rx`));
    } catch (error) {
      this.warn(`an interface is left out: ${messageOf(error)}`);
      return false;
    }
  }

  /** The user's selector may well leave the loopback out, so it is not applied. */
  private async linuxAgents(span: number, now: number): Promise<Set<string>> {
    const instances = new Set<string>();
    for (const label of ['ifName', 'ifDescr']) {
      const listed = await this.series([SNMP.counters.tx.bytes, label], [equals(label, LINUX_LOOPBACK)], span, now);
      for (const { instance = '' } of listed) instances.add(instance);
    }
    return instances;
  }

  /** Whether one name's indexes are several ports, and not one that a reboot gave a new number. Twins stay twins. */
  private async areTwins(name: string, namesakes: Namesakes, span: number, now: number): Promise<boolean> {
    const [known, indexes] = [this.twins.get(name), indexesOf(namesakes.series)];
    if (known?.together || known?.indexes === indexes.join() || indexes.length < 2) return known?.together ?? false;
    const selector = selectorOf(byteMetrics(namesakes.exporter), [...matchersOf(namesakes), ...this.settings.matchers]);
    const indexAt = new Map<number, string>();
    let together = false;
    for (const { labels, times } of await this.pager.read(selector, now - span, now, this.signal)) {
      const { ifIndex } = labels;
      if (ifIndex === undefined) continue;
      for (const time of times) {
        together ||= (indexAt.get(time) ?? ifIndex) !== ifIndex;
        indexAt.set(time, ifIndex);
      }
    }
    this.twins.set(name, { indexes: indexes.join(), together });
    return together;
  }
}
