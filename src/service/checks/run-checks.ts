import type { Config } from '../../config/schema.js';
import type { Logger } from '../../runtime/log.js';
import { pause, repeat, within } from '../../runtime/timing.js';
import type { PrometheusAddress } from '../../sources/prometheus/source.js';
import { messageOf } from '../../units/input-error.js';
import { problem, type Finding } from './finding.js';
import type { KafkaFindings } from './kafka.js';
import { checkPrometheus } from './prometheus.js';
import { checkRedis } from './redis.js';

const KAFKA_MS = 30_000;
/** `serve` first gives itself this long to become ready, and so to create its topic. */
const START = { waits: 40, waitMs: 250 };
const AGAIN_MS = 600_000;

async function kafkaFindings(config: Config): Promise<KafkaFindings> {
  if (config.kafka.brokers.length === 0) return { findings: [] };
  const { checkKafka } = await import('./kafka.js');
  return within(KAFKA_MS, checkKafka(config)).catch((error: unknown) => ({
    findings: [problem('connection', `cannot use Kafka: ${messageOf(error)}`)],
  }));
}

/** Tries every server that the config names, and `prometheus`. Each finding comes once, the problems first. */
export async function runChecks(config: Config, prometheus?: PrometheusAddress): Promise<Finding[]> {
  const { findings, topic } = await kafkaFindings(config);
  const all = [
    ...findings,
    ...(await checkRedis(config, topic)),
    ...(prometheus ? await checkPrometheus(prometheus, config) : []),
  ];
  const distinct = [...new Map(all.map((finding) => [finding.message, finding])).values()];
  return distinct.sort((one, other) => Number(one.level === 'note') - Number(other.level === 'note'));
}

/** Warns of each problem at the start, and again while it lasts, since servers are reconfigured under a running service. */
export async function warnOfProblems(
  config: Config,
  log: Logger,
  isReady: () => boolean,
  signal: AbortSignal,
): Promise<void> {
  for (let wait = 0; wait < START.waits && !isReady(); wait++) await pause(START.waitMs, signal);
  const check = async (): Promise<void> => {
    for (const { level, check, message } of await runChecks(config))
      log[level === 'problem' ? 'warn' : 'debug']({ check }, message);
  };
  await repeat(AGAIN_MS, signal, check, (error) => log.warn({ error: messageOf(error) }, 'the checks failed to run'));
}
