import type { Config } from '../../config/schema.js';
import { at } from '../../units/input-error.js';
import { PrometheusClient } from './client.js';
import type { Destination } from './destination.js';
import type { Settings } from './discovery.js';
import { parseSelector } from './promql.js';
import { queueMetrics } from './queue-metrics.js';
import { Watch, type Messages } from './watch.js';

/** A source that sends at its destination's pace until `signal` aborts. */
export type PacedSource = (destination: Destination, signal: AbortSignal) => Promise<void>;

const REPEAT_AFTER_MS = 600_000;
const MOST_REMEMBERED = 1000;

/** A fault that lasts, or that every interface meets, is told once in a while. */
function withoutRepeats(warn: Messages['warn']): Messages['warn'] {
  const toldAt = new Map<string, number>();
  return (message) => {
    if (performance.now() - (toldAt.get(message) ?? -Infinity) < REPEAT_AFTER_MS) return;
    if (toldAt.size >= MOST_REMEMBERED) toldAt.clear();
    toldAt.set(message, performance.now());
    warn(message);
  };
}

export interface PrometheusAddress {
  url: string;
  /** It stands over the config's. */
  selector?: string;
}

/** Throws at once on settings that cannot work. */
export function openPrometheus(
  { url, selector }: PrometheusAddress,
  config: Config,
  warn: Messages['warn'],
): { client: PrometheusClient; settings: Settings } {
  const client = new PrometheusClient(url, config, warn);
  const matchers = at(selector === undefined ? 'prometheus.selector' : '--selector', () =>
    parseSelector(selector ?? config.prometheus.selector),
  );
  const { history, queues } = config.prometheus;
  return { client, settings: { matchers, historyMs: Math.round(history), queueMetrics: queueMetrics(queues) } };
}

/** The links of the interfaces in a Prometheus. */
export function prometheusSource(address: PrometheusAddress, config: Config, messages: Messages): PacedSource {
  const warn = withoutRepeats(messages.warn);
  const { client, settings } = openPrometheus(address, config, warn);
  return (destination, signal) => new Watch(client, settings, destination, { ...messages, warn }, signal).run();
}
