/** Which series of queues belong to which port. */
import { CISCO_TREE, ciscoClasses, type CiscoClasses } from './cisco-classes.js';
import type { Labels, Series } from './client.js';
import type { Pager } from './pager.js';
import { equals, selectorOf } from './promql.js';
import { POLICY, queueLabel, type QueueLabel, type QueueMetric } from './queue-metrics.js';

const HOUR_MS = 3_600_000;
const portKey = (instance: string, port: string): string => JSON.stringify([instance, port]);

export class QueueIndex {
  readonly ciscoClasses = new Map<string, CiscoClasses>();
  private byPort = new Map<string, QueueLabel[]>();

  constructor(
    private readonly pager: Pager,
    private readonly queueMetrics: Map<string, QueueMetric>,
    private readonly signal: AbortSignal,
  ) {}

  /** `port` is a name or an index. */
  queuesOf(instance: string, port: string): QueueLabel[] {
    return this.byPort.get(portKey(instance, port)) ?? [];
  }

  /** `listed` are the labels of every queue's series. */
  async update(listed: Labels[], now: number): Promise<void> {
    this.byPort = await this.readPorts(listed, now);
  }

  /** A tree is many series, so the hours before are read only where it is scraped seldom. */
  private async readCiscoTrees(listed: Labels[], now: number): Promise<void> {
    const counted = listed.filter((labels) => labels[POLICY.label]);
    const instances = new Set(counted.map(({ instance = '' }) => instance));
    for (const instance of this.ciscoClasses.keys()) if (!instances.has(instance)) this.ciscoClasses.delete(instance);
    for (const instance of instances) {
      const read = (span: number): Promise<Series[]> =>
        this.pager.read(selectorOf(CISCO_TREE, [equals('instance', instance)]), now - span, now, this.signal);
      const recent = await read(HOUR_MS / 4);
      const tree = recent.length > 0 ? recent : await read(2 * HOUR_MS);
      if (tree.length > 0)
        this.ciscoClasses.set(
          instance,
          ciscoClasses(
            tree,
            counted.filter((labels) => labels.instance === instance),
          ),
        );
    }
  }

  /** By target, and by the port's name or index. */
  private async readPorts(listed: Labels[], now: number): Promise<Map<string, QueueLabel[]>> {
    const { queueMetrics } = this;
    const policies = new Map<string, string>();
    if (listed.some((labels) => labels[POLICY.label])) {
      const stated = await this.pager.read(selectorOf([POLICY.metric], []), now - 2 * HOUR_MS, now, this.signal);
      for (const { labels, values } of stated)
        policies.set(portKey(labels.instance ?? '', labels[POLICY.label] ?? ''), String(values.at(-1)));
    }
    await this.readCiscoTrees(listed, now);
    const byPort = new Map<string, QueueLabel[]>();
    for (const labels of listed) {
      const [{ instance = '' }, pair] = [labels, queueLabel(labels, queueMetrics)];
      const port = pair?.[0] === POLICY.label ? policies.get(portKey(instance, pair[1])) : pair?.[1];
      if (!pair || port === undefined) continue;
      const others = byPort.get(portKey(instance, port))?.filter((each) => each.join() !== pair.join()) ?? [];
      byPort.set(portKey(instance, port), [...others, pair]);
    }
    return byPort;
  }
}
