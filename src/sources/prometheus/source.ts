import type { Config } from '../../config/schema.js';
import { at } from '../../units/input-error.js';
import { PrometheusClient } from './client.js';
import { parseSelector } from './promql.js';
import { Reader } from './reader.js';
import { Watch, type Destination, type Messages } from './watch.js';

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

/** The links of the interfaces in the Prometheus at `url`. Throws at once on settings that cannot work. */
export function prometheusSource(
  { url, selector }: { url: string; selector?: string },
  config: Config,
  { info, warn: tell }: Messages,
): PacedSource {
  const warn = withoutRepeats(tell);
  const client = new PrometheusClient(url, config, warn);
  const matchers = at(selector === undefined ? 'prometheus.selector' : '--selector', () =>
    parseSelector(selector ?? config.prometheus.selector),
  );
  const settings = { matchers, historyMs: Math.round(config.prometheus.history) };
  return (destination, signal) =>
    new Watch(client, new Reader(client, settings, warn, signal), destination, { info, warn }, signal).run();
}
