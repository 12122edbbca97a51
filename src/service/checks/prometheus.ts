import type { Config } from '../../config/schema.js';
import { within } from '../../runtime/timing.js';
import type { PrometheusClient } from '../../sources/prometheus/client.js';
import { Discovery, type FoundInterface, type Settings } from '../../sources/prometheus/discovery.js';
import { SNMP } from '../../sources/prometheus/exporters.js';
import { selectorOf } from '../../sources/prometheus/promql.js';
import { openPrometheus, type PrometheusAddress } from '../../sources/prometheus/source.js';
import { formatDuration } from '../../units/format.js';
import { messageOf, quoted } from '../../units/input-error.js';
import { MOST_CLOCK_SKEW_MS, note, problem, type Finding } from './finding.js';

const PROMETHEUS_MS = 30_000;
const DAY_MS = 86_400_000;

function aboutSome(interfaces: FoundInterface[], what: string): Finding[] {
  if (interfaces.length === 0) return [];
  return [note('prometheus', `${interfaces.length} interfaces, such as ${quoted(interfaces[0].name)}, ${what}`)];
}

async function examine(
  client: PrometheusClient,
  settings: Settings,
  config: Config,
  signal: AbortSignal,
): Promise<Finding[]> {
  const findings: Finding[] = [];
  const now = await client.now(signal);
  const skew = Math.abs(now - Date.now());
  if (skew > MOST_CLOCK_SKEW_MS)
    findings.push(problem('clock', `Prometheus's clock and this host's are ${formatDuration(skew / 1000)} apart`));
  const warn = (message: string): number =>
    findings.push(problem('prometheus', message.replace('; waiting for some', '')));
  const found = [...(await new Discovery(client, settings, warn, signal).find(now)).values()];
  if (found.length === 0) return findings;

  const links = `Prometheus has ${found.length} interfaces, which make up to ${2 * found.length} links`;
  const fits = 2 * found.length <= config.maxLinks;
  findings.push(
    fits ? note('prometheus', links) : problem('prometheus', `${links}; raise maxLinks, or give a selector`),
  );
  const discards = selectorOf([SNMP.counters.tx.drops], settings.matchers);
  const counting = new Set(await client.instances(discards, now - DAY_MS, now, signal));
  const queueless = found.filter(({ queues }) => queues.length === 0);
  return findings.concat(
    aboutSome(
      queueless.filter(({ linux, instance }) => !linux && !counting.has(instance)),
      'have no ifOutDiscards, so their loss cannot be seen; add it to the walk',
    ),
    aboutSome(
      queueless.filter(({ linux }) => linux),
      "are on Linux, whose counters miss a queue's drops; run node_exporter with --collector.qdisc",
    ),
  );
}

/** Throws on settings that cannot work. */
export async function checkPrometheus(address: PrometheusAddress, config: Config): Promise<Finding[]> {
  const [warnings, ending] = [new Set<string>(), new AbortController()];
  const { client, settings } = openPrometheus(address, config, (message) => warnings.add(message));
  const findings = await within(PROMETHEUS_MS, examine(client, settings, config, ending.signal))
    .catch((error: unknown) => [problem('connection', `cannot use Prometheus: ${messageOf(error)}`)])
    .finally(() => ending.abort());
  return [...findings, ...[...warnings].map((message) => note('prometheus', message))];
}
