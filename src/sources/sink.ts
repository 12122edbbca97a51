import { setTimeout as sleep } from 'node:timers/promises';
import { formatSlotRecord, splitRecord, type SlotRecord } from '../ingest/slot-record.js';
import { InputError, messageOf, quoted } from '../units/input-error.js';
import type { Config } from '../config/schema.js';
import { createLogger } from '../runtime/log.js';

/** Where `publish` and `bridge` send records. `send` resolves once they are safe. */
export interface RecordSink {
  send: (records: SlotRecord[]) => Promise<void>;
  close: () => Promise<void>;
}

/** The longest pieces, with every field, keep a request under the service's limit. */
export const RECORDS_A_REQUEST = 16;
const ATTEMPTS = 10;
const REQUEST_TIMEOUT_MS = 120_000;
/** Nobody sends again what `publish` gives up on, so it outwaits the loss of a broker. */
const KAFKA_PATIENCE = { failures: 60_000, offline: 30_000 };

/** The address of one of a service's routes, such as /v1/slots. */
export function routeOf(url: string, path: string): URL {
  const route = URL.canParse(url) ? new URL(url) : undefined;
  if (!route || !/^https?:$/.test(route.protocol) || route.username || route.password) {
    throw new InputError('--url must be like http://127.0.0.1:9477; a token goes in TAILCAST_TOKEN');
  }
  route.pathname = route.pathname.replace(/(\/v1\/(slots|plan))?\/?$/, path);
  return route;
}

/** Sending slots twice changes nothing, so a service that is busy or starting is simply asked again. */
async function post(route: URL, token: string | undefined, body: string, attempt = 1): Promise<void> {
  const headers = { 'content-type': 'application/x-ndjson', ...(token && { authorization: `Bearer ${token}` }) };
  const request = {
    method: 'POST',
    headers,
    body,
    redirect: 'error',
    signal: AbortSignal.timeout(REQUEST_TIMEOUT_MS),
  } as const;
  const response = await fetch(route, request).catch((error: unknown) => {
    throw new Error(
      `cannot reach ${route.origin}: ${messageOf(error instanceof Error ? (error.cause ?? error) : error)}`,
    );
  });
  const { error } = (await response.json().catch(() => ({}))) as { error?: unknown };
  if (response.ok) return;
  if ([429, 503].includes(response.status) && attempt < ATTEMPTS) {
    await sleep(1000);
    return post(route, token, body, attempt + 1);
  }
  const cause = typeof error === 'string' ? error.replace(/\p{Cc}/gu, ' ') : quoted(response.statusText);
  const message = `${route.origin} answered ${response.status}: ${cause}`;
  throw response.status === 400 ? new InputError(message) : new Error(message);
}

/** A service's `POST /v1/slots` where `url` is given, and otherwise the configured Kafka topic. */
export async function openRecordSink(config: Config, url: string | undefined): Promise<RecordSink> {
  if (url !== undefined) {
    const route = routeOf(url, '/v1/slots');
    const send = async (records: SlotRecord[]): Promise<void> => {
      const lines = records.flatMap(splitRecord).map(formatSlotRecord);
      while (lines.length > 0) await post(route, config.secrets.token, lines.splice(0, RECORDS_A_REQUEST).join('\n'));
    };
    return { send, close: () => Promise.resolve() };
  }
  if (config.kafka.brokers.length === 0) {
    throw new InputError('nowhere to send to: set TAILCAST_KAFKA_BROKERS or kafka.brokers, or give --url');
  }
  const [{ createKafka }, { TopicWriter }] = await Promise.all([
    import('../kafka/client.js'),
    import('../kafka/producer.js'),
  ]);
  const writer = new TopicWriter(
    createKafka(config, createLogger('silent')),
    config.kafka.topic,
    config.kafka.partitions,
    KAFKA_PATIENCE,
  );
  return { send: (records) => writer.writeRecords(records), close: () => writer.close() };
}
