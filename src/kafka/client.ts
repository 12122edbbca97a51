import kafkajs, { type Admin, type Kafka, type LogEntry } from 'kafkajs';
import RequestQueue from 'kafkajs/src/network/requestQueue/index.js';
import { InputError } from '../units/input-error.js';
import type { Config } from '../config/schema.js';
import { tlsOptions } from '../config/tls.js';
import type { Logger } from '../runtime/log.js';
import { registerCodecs } from './codecs.js';

export type { Kafka };

registerCodecs();

// kafkajs 2.2.4 polls each connection's empty request queue every millisecond, which costs 5% of a core.
const { scheduleCheckPendingRequests } = RequestQueue.prototype;
RequestQueue.prototype.scheduleCheckPendingRequests = function (): void {
  if (this.pending.length > 0 || this.throttledUntil > Date.now()) scheduleCheckPendingRequests.call(this);
};

function saslOptions({ kafka, secrets }: Config): kafkajs.SASLOptions | undefined {
  if (!kafka.sasl) return undefined;
  if (!secrets.kafkaPassword)
    throw new InputError('kafka.sasl needs TAILCAST_KAFKA_PASSWORD or TAILCAST_KAFKA_PASSWORD_FILE');
  return { ...kafka.sasl, password: secrets.kafkaPassword };
}

/** kafkajs logs every retry as an error. Those lines go to the debug level: callers report what fails in the end. */
export function createKafka(config: Config, log: Logger): Kafka {
  return new kafkajs.Kafka({
    clientId: 'tailcast',
    brokers: config.kafka.brokers,
    ssl: tlsOptions(config.kafka.tls, 'kafka.tls'),
    sasl: saslOptions(config),
    connectionTimeout: 5000,
    retry: { retries: 4, initialRetryTime: 200, maxRetryTime: 2000 },
    logLevel: kafkajs.logLevel.WARN,
    logCreator: () => (entry: LogEntry) =>
      log.debug({ error: String(entry.log.error ?? '') }, `kafkajs: ${entry.log.message}`),
  });
}

/** Creates the topic if it is missing, with the broker's default replication. */
export async function ensureTopic(admin: Admin, topic: string, numPartitions: number): Promise<void> {
  if ((await admin.listTopics()).includes(topic)) return;
  await admin.createTopics({ topics: [{ topic, numPartitions }], waitForLeaders: false });
}

/** Whether the broker has turned these credentials down, which no retry will change. */
export function isAccessDenied(error: unknown): boolean {
  if (!(error instanceof Error)) return false;
  const type = 'type' in error ? String(error.type) : '';
  // kafkajs also says "authentication failed" of a connection that broke during the exchange.
  const refused =
    error.name === 'KafkaJSSASLAuthenticationError' &&
    /invalid (username|credentials)|not support/i.test(error.message);
  const denied = /^((TOPIC|GROUP)_AUTHORIZATION_FAILED|UNSUPPORTED_SASL_MECHANISM)$/.test(type);
  return refused || denied || isAccessDenied(error.cause);
}
