import kafkajs, { type LogEntry } from 'kafkajs';
import RequestQueue from 'kafkajs/src/network/requestQueue/index.js';
import type { Config } from '../config/schema.js';
import { tlsOptions } from '../config/tls.js';
import type { Logger } from '../runtime/log.js';
import { registerCodecs } from './codecs.js';
import { byLastTimeout, enableFailover } from './failover.js';
import { correctFetches } from './fetched.js';
import { saslOptions } from './sasl.js';

export { isAccessDenied } from './errors.js';

export interface Kafka {
  client: kafkajs.Kafka;
  settings: Config['kafka'];
  /** How long a broker may take to answer, in milliseconds. */
  requestTimeout: number;
  /** The cluster's brokers as last described. They are tried after the configured ones, which may all be down. */
  discovered: string[];
}

const LEAST_REQUEST_TIMEOUT_MS = 3000;
/** A leader that has moved is found within this time, even if the old one says nothing. */
export const METADATA_MAX_AGE_MS = 2000;

registerCodecs();
enableFailover();
correctFetches();

// kafkajs 2.2.4 polls each connection's empty request queue every millisecond, which costs 5% of a core.
const { scheduleCheckPendingRequests } = RequestQueue.prototype;
RequestQueue.prototype.scheduleCheckPendingRequests = function (): void {
  if (this.pending.length > 0 || this.throttledUntil > Date.now()) scheduleCheckPendingRequests.call(this);
};

/** kafkajs logs every retry as an error. Those lines go to the debug level: callers report what fails in the end. */
export function createKafka(config: Config, log: Logger): Kafka {
  const settings = config.kafka;
  const requestTimeout = Math.max(LEAST_REQUEST_TIMEOUT_MS, Math.round(settings.sessionTimeout / 2));
  const client = new kafkajs.Kafka({
    clientId: 'tailcast',
    brokers: () => [...new Set([...settings.brokers, ...kafka.discovered])].sort(byLastTimeout),
    ssl: tlsOptions(settings.tls, 'kafka.tls'),
    sasl: saslOptions(config),
    connectionTimeout: Math.min(5000, requestTimeout),
    requestTimeout,
    retry: { retries: Math.max(2, settings.brokers.length), initialRetryTime: 100, maxRetryTime: 500 },
    logLevel: kafkajs.logLevel.WARN,
    logCreator: () => (entry: LogEntry) =>
      log.debug({ error: String(entry.log.error ?? '') }, `kafkajs: ${entry.log.message}`),
  });
  const kafka: Kafka = { client, settings, requestTimeout, discovered: [] };
  return kafka;
}
