import kafkajs from 'kafkajs';
import { describe, expect, it, onTestFinished } from 'vitest';
import { createTopic, eventually, kafkaClient, lacks, shared, uniqueName } from './services.js';

describe.skipIf(await lacks('kafka'))('the shared broker', () => {
  it('carries records from kafkajs to a consumer group, and keeps its offsets', async () => {
    const [topic, groupId] = [uniqueName('topic'), uniqueName('group')];
    await createTopic(shared.brokers, topic, 2);
    const kafka = kafkaClient(shared.brokers);
    const producer = kafka.producer({ createPartitioner: kafkajs.Partitioners.DefaultPartitioner });
    const consumer = kafka.consumer({ groupId, maxWaitTimeInMs: 100 });
    const admin = kafka.admin();
    for (const client of [producer, consumer, admin]) {
      onTestFinished(() => client.disconnect());
      await client.connect();
    }

    const sent = ['0:a', '0:b', '1:c'];
    await producer.send({ topic, messages: sent.map((value) => ({ partition: Number(value[0]), value })) });
    const received = [];
    await consumer.subscribe({ topic, fromBeginning: true });
    await consumer.run({ eachMessage: async ({ message }) => void received.push(String(message.value)) });

    await eventually(() => expect(received.toSorted()).toEqual(sent));
    await eventually(async () => {
      const [{ partitions }] = await admin.fetchOffsets({ groupId, topics: [topic] });
      expect(partitions.map(({ partition, offset }) => `${partition}:${offset}`).sort()).toEqual(['0:2', '1:1']);
    });
  });
});
