import type { Kafka } from 'kafkajs';
import { pause } from '../timing.js';
import { oneReader } from './one-reader.js';
import { relay, type Job } from './relay.js';
import { TopicReader } from './topic-reader.js';

/** Each topic has a group of its own, so that bridges with different sources do not stand by for each other. */
export function groupOf({ config, source }: Pick<Job, 'config' | 'source'>): string {
  return `${config.bridge.group ?? `${config.kafka.group}-bridge`}.${source.topic}`;
}

/** One spell in a topic's consumer group: standing by, then relaying. Rejects on a failure, or on losing the topic. */
export async function runSpell(kafka: Kafka, job: Job, stop: AbortSignal): Promise<void> {
  const { config, source, tally } = job;
  const { topic } = source;
  const { sessionTimeout } = config.kafka;
  const admin = kafka.admin();
  const consumer = kafka.consumer({
    groupId: groupOf(job),
    partitionAssigners: [oneReader()],
    sessionTimeout,
    rebalanceTimeout: 2 * sessionTimeout,
    heartbeatInterval: Math.min(1000, sessionTimeout / 4),
    maxWaitTimeInMs: 100,
    allowAutoTopicCreation: false,
    retry: { retries: 3, restartOnFailure: () => Promise.resolve(false) },
  });
  const reader = new TopicReader(consumer, admin, topic, tally);
  const failed = new AbortController();
  const ended = AbortSignal.any([stop, failed.signal]);
  let assigned = 0;

  consumer.on('consumer.crash', ({ payload }) => failed.abort(payload.error));
  consumer.on('consumer.end_batch_process', ({ payload }) => {
    if (payload.batchSize === 0) reader.passed(payload.partition, payload.lastOffset);
  });
  consumer.on('consumer.group_join', ({ payload }) => {
    const partitions = Object.values(payload.memberAssignment).flat().length;
    if (assigned > 0 && partitions !== assigned) failed.abort(new Error('the partitions were assigned anew'));
    else if (partitions === 0) tally.log.info('standing by: another bridge in this group reads the topic');
    else reader.seek();
    assigned = partitions;
  });
  try {
    await admin.connect();
    if (!(await admin.listTopics()).includes(topic)) throw new Error('the topic does not exist, or may not be read');
    await consumer.connect();
    await consumer.subscribe({ topic, fromBeginning: true });
    await consumer.run({ autoCommit: false, eachBatchAutoResolve: false, eachBatch: (batch) => reader.receive(batch) });
    while (assigned === 0 && !ended.aborted) await pause(100, ended);
    if (!ended.aborted) await relay(reader, job, ended);
    failed.signal.throwIfAborted();
  } finally {
    await Promise.allSettled([consumer.disconnect(), admin.disconnect()]);
  }
}
