import type { Config } from '../../config/schema.js';
import { createKafka, isAccessDenied, type Kafka } from '../../kafka/client.js';
import { groupSize, newestValues, topicSettings } from '../../kafka/inspect.js';
import { isMissingTopic, Topic, type TopicDescription } from '../../kafka/topic.js';
import { createLogger } from '../../runtime/log.js';
import { groupOf } from '../../sources/bridge/consume.js';
import { InputError, messageOf } from '../../units/input-error.js';
import { MOST_CLOCK_SKEW_MS, note, problem, REPLICAS_WITHOUT_REDIS, type Finding } from './finding.js';
import { compaction, replication, retention } from './topic-settings.js';

/** What tailcast does with a topic. One with `partitions` is created if it is missing. */
interface Use {
  name: string;
  rights: string[];
  partitions?: number;
  group?: string;
}

function usesOf(config: Config): Use[] {
  const { topic, group, partitions, deadLetterTopic = `${topic}.rejected` } = config.kafka;
  return [
    { name: topic, rights: ['read', 'write'], partitions, group },
    { name: deadLetterTopic, rights: ['write'], partitions: 1 },
    ...config.bridge.sources.map((source) => ({
      name: source.topic,
      rights: ['read'],
      group: groupOf({ config, source }),
    })),
  ];
}

function failure(error: unknown): Finding {
  if (error instanceof InputError) return problem('config', error.message);
  if (isAccessDenied(error)) return problem('rights', `Kafka refused access: ${messageOf(error)}`);
  return problem('connection', `cannot use Kafka: ${messageOf(error)}`);
}

async function missing(topic: Topic, { name, partitions }: Use): Promise<Finding[]> {
  if (partitions === undefined) return [problem('config', `the bridge's source ${name} does not exist in Kafka`)];
  const replicas = await topic.create(partitions, true);
  return [note('replication', `${name} will be created when it is first needed, with replication factor ${replicas}`)];
}

/** Kafka does not tell its time, but it can say whether any record is stamped later than a given one. */
async function clock(topic: Topic, described: TopicDescription): Promise<Finding[]> {
  const later = await topic.offsetsAt(described, Date.now() + MOST_CLOCK_SKEW_MS);
  if (![...later.values()].some((offset) => offset >= 0)) return [];
  const message = `${topic.name} has records stamped over ${MOST_CLOCK_SKEW_MS / 1000} s ahead of this host's clock`;
  return [problem('clock', `${message}; set this clock and the senders' by NTP`)];
}

async function existing(config: Config, topic: Topic, use: Use, described: TopicDescription): Promise<Finding[]> {
  const { name, rights, group } = use;
  const findings = rights
    .filter((right) => described.denied.includes(right))
    .map((right) => problem('rights', `this Kafka user may not ${right} the topic ${name}; grant it in an ACL`));
  if (group === undefined) return findings;
  const settings = await topicSettings(topic).catch((error: unknown) => {
    findings.push(note('rights', `compaction and retention were not checked: ${messageOf(error)}`));
    return {};
  });
  findings.push(...replication(name, described, settings), ...compaction(name, settings));
  if (name === config.kafka.topic)
    findings.push(...retention(config, settings, await newestValues(topic, described).catch(() => [])));
  return [...findings, ...(await clock(topic, described).catch((error: unknown) => [failure(error)]))];
}

async function members(config: Config, topic: Topic, { group }: Use): Promise<Finding[]> {
  const size = group === undefined ? 0 : await groupSize(topic, group);
  const unshared = size > 1 && group === config.kafka.group && config.redis.url === undefined;
  return unshared ? [problem('state', REPLICAS_WITHOUT_REDIS)] : [];
}

export interface KafkaFindings {
  findings: Finding[];
  /** The topic of slot records, if it is there. */
  topic?: TopicDescription;
}

async function checkUse(config: Config, kafka: Kafka, use: Use): Promise<KafkaFindings> {
  const topic = new Topic(kafka, use.name);
  const orFailure = (finding: Promise<Finding[]>): Promise<Finding[]> =>
    finding.catch((error: unknown) => [failure(error)]);
  try {
    const described = await topic.describe().catch((error: unknown) => {
      if (!isMissingTopic(error)) throw error;
      return undefined;
    });
    const findings = await orFailure(described ? existing(config, topic, use, described) : missing(topic, use));
    return { findings: [...findings, ...(await orFailure(members(config, topic, use)))], topic: described };
  } catch (error) {
    return { findings: [failure(error)] };
  } finally {
    void topic.close();
  }
}

export async function checkKafka(config: Config): Promise<KafkaFindings> {
  try {
    const kafka = createKafka(config, createLogger('silent'));
    const all = await Promise.all(usesOf(config).map((use) => checkUse(config, kafka, use)));
    return { findings: all.flatMap(({ findings }) => findings), topic: all[0].topic };
  } catch (error) {
    return { findings: [failure(error)] };
  }
}
