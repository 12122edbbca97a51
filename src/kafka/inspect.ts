// What the checks ask of Kafka. Nothing here writes, creates or joins.
import kafkajs from 'kafkajs';
import { errorType, explainDenial } from './errors.js';
import type { Topic, TopicDescription } from './topic.js';

const SAMPLE = { partitions: 12, records: 50, bytes: 65_536 };

export function topicSettings(topic: Topic): Promise<Partial<Record<string, string>>> {
  return topic.use('DescribeConfigs', async ({ brokerPool }) => {
    const broker = await brokerPool.findConnectedBroker();
    const type = kafkajs.ConfigResourceTypes.TOPIC;
    const { resources } = await broker.describeConfigs({ resources: [{ type, name: topic.name }] });
    return Object.fromEntries(resources[0].configEntries.map((entry) => [entry.configName, entry.configValue]));
  });
}

/** How many members the group has. Rejects if this client may not be one. */
export function groupSize(topic: Topic, groupId: string): Promise<number> {
  return topic.use('Describe', async (cluster) => {
    try {
      await cluster.brokerPool.refreshMetadata([]);
      const coordinator = await cluster.findGroupCoordinator({ groupId });
      // Kafka tests the right to read before it finds that there is no such member.
      await coordinator.heartbeat({ groupId, groupGenerationId: 0, memberId: 'check' }).catch((error: unknown) => {
        if (errorType(error) === 'GROUP_AUTHORIZATION_FAILED') throw error;
      });
      return (await coordinator.describeGroups({ groupIds: [groupId] })).groups[0].members.length;
    } catch (error) {
      throw explainDenial(error, { topic: 'Describe', group: `Read on the group ${groupId}` });
    }
  });
}

/** The values of a few of the newest records of a few partitions. */
export async function newestValues(topic: Topic, described: TopicDescription): Promise<Buffer[]> {
  const filled = [...(await topic.offsetRanges(described))].filter(([, { low, high }]) => low < high);
  const samples = filled.slice(0, SAMPLE.partitions).map(([partition, { low, high }]) =>
    topic.use('Read', async (cluster) => {
      const broker = await cluster.findBroker({ nodeId: described.partitions[partition].leader });
      const partitions = [{ partition, fetchOffset: Math.max(low, high - SAMPLE.records), maxBytes: SAMPLE.bytes }];
      const { responses } = await broker.fetch({ maxWaitTime: 100, topics: [{ topic: topic.name, partitions }] });
      return responses[0].partitions[0].messages.slice(-SAMPLE.records).flatMap(({ value }) => value ?? []);
    }),
  );
  return (await Promise.all(samples)).flat();
}
