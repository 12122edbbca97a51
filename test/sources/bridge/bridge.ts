import { expect, onTestFinished } from 'vitest';
import { createTopic, eventually, kafkaClient, shared, uniqueName } from '../../harness/services.js';
import { goflowFlow, slotsOf } from '../../ingest/collectors/messages.js';
import { startDaemon } from '../../support/daemon.js';

const PARTITIONS = 3;
export const PORT = 'edge/1/rx';

/** One flow of one packet on {@link PORT} for each unit of `counts`, from slot number `first`. */
export function flowsOf(counts, first = 0) {
  return counts.flatMap((count, at) => Array(count).fill(goflowFlow(first + at + 0.5)));
}

export function reaches(records, link, unit, counts) {
  return eventually(() => expect(slotsOf(records, link, unit)).toEqual(counts), { interval: 250 });
}

/** Fresh topics for `sources`, by name, by default on the shared broker. `records` gathers what is written to the slots topic. */
export async function setUp(sources, brokers = shared.brokers) {
  const kafka = kafkaClient(brokers);
  const prefix = uniqueName('bridge');
  const topicOf = (name) => `${prefix}-${name}`;
  await Promise.all(['slots', ...Object.keys(sources)].map((name) => createTopic(brokers, topicOf(name), PARTITIONS)));
  const [producer, consumer, admin] = [
    kafka.producer(),
    kafka.consumer({ groupId: prefix, maxWaitTimeInMs: 100 }),
    kafka.admin(),
  ];
  onTestFinished(() => Promise.all([producer, consumer, admin].map((client) => client.disconnect())));
  await Promise.all([producer, consumer, admin].map((client) => client.connect()));
  await consumer.subscribe({ topic: topicOf('slots'), fromBeginning: true });
  const records = [];
  await consumer.run({
    eachMessage: async ({ message }) => void records.push({ ...JSON.parse(message.value), key: String(message.key) }),
  });
  const config = {
    kafka: { brokers: [brokers], topic: topicOf('slots'), group: topicOf('group'), sessionTimeout: '2s' },
    redis: { url: shared.redisUrl },
    bridge: {
      sources: Object.entries(sources).map(([name, source]) => ({
        topic: topicOf(name),
        slot: '1s',
        lateness: '1s',
        ...source,
      })),
    },
  };

  /** Unkeyed, and by default spread over the partitions in turn. */
  async function send(name, values, partitionOf = (at) => at % PARTITIONS) {
    const messages = values.map((value, at) => ({ value, partition: partitionOf(at) }));
    while (messages.length > 0) await producer.send({ topic: topicOf(name), messages: messages.splice(0, 2000) });
  }

  function start(settings = {}, env = {}) {
    const { child, stop, logs } = startDaemon(['bridge'], { ...config, ...settings }, env);
    return { child, stop, logs, said: (words) => logs().some(({ msg }) => msg.startsWith(words)) };
  }

  return { admin, config, records, topicOf, send, start };
}
