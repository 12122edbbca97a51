import { setTimeout as sleep } from 'node:timers/promises';
import type { Kafka } from '../../kafka/client.js';
import { GroupConsumer } from '../../kafka/consumer.js';
import { pause, untilAborted } from '../../runtime/timing.js';
import { relay, type RelayJob } from './relay.js';
import { TopicReader } from './topic-reader.js';

/** A round that waits for a server is left behind after this. What it has not sent is in the checkpoint, or still in Kafka. */
const LAST_ROUND_MS = 4000;

/** Each topic has a group of its own, so that bridges with different sources do not stand by for each other. */
export function groupOf({ config, source }: Pick<RelayJob, 'config' | 'source'>): string {
  return `${config.bridge.group ?? `${config.kafka.group}-bridge`}.${source.topic}`;
}

/** Joins a topic's consumer group, stands by, then relays. Rejects on a failure, or on losing the topic. */
export async function consumeWhileAssigned(kafka: Kafka, job: RelayJob, stop: AbortSignal): Promise<void> {
  const { config, source, counters, health } = job;
  const { topic } = source;
  const { sessionTimeout } = config.kafka;
  const consumer = new GroupConsumer(kafka, {
    topic,
    group: groupOf(job),
    sessionTimeout,
    maxWaitMs: 100,
    oneReader: true,
  });
  const reader = new TopicReader(consumer, counters);
  const failed = new AbortController();
  const ended = AbortSignal.any([stop, failed.signal]);
  let assigned = 0;

  const onJoin = ({ length: partitions }: number[]): void => {
    if (assigned > 0 && partitions !== assigned) failed.abort(new Error('the partitions were assigned anew'));
    else if (partitions > 0) reader.seek();
    else {
      health.standBy();
      counters.log.info('standing by: another bridge in this group reads the topic');
    }
    assigned = partitions;
  };
  try {
    await consumer.start({
      onTopic: (described) => job.store.bind(described, () => (reader.topicIsNew = true)),
      onJoin,
      onBatch: (batch) => reader.receive(batch),
      onEmptyBatch: (partition, _, lastOffset) => reader.passed(partition, lastOffset),
      onCrash: (error) => failed.abort(error),
    });
    while (assigned === 0 && !ended.aborted) await pause(100, ended);
    const givenUp = untilAborted(ended).then(() => sleep(LAST_ROUND_MS, undefined, { ref: false }));
    if (!ended.aborted) await Promise.race([relay(reader, job, ended), givenUp]);
    failed.signal.throwIfAborted();
  } finally {
    failed.abort();
    await consumer.close();
  }
}
