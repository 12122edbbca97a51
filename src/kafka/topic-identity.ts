// Version 10 of Kafka's Metadata request, which kafkajs lacks. It alone gives a topic's id and the caller's rights.
import { requireInternal, type Broker } from './internals.js';

const METADATA = { apiKey: 3, apiVersion: 10, apiName: 'Metadata' };
const UUID_BYTES = 16;
/** Kafka's codes for the operations, which are the bits of the answer. */
const OPERATIONS = { read: 3, write: 4 };
const RIGHTS_UNKNOWN = -(2 ** 31);

export interface TopicIdentity {
  /** A topic that is deleted and created again has another. Brokers before Kafka 2.8 give none. */
  id?: string;
  /** What the ACLs deny this client, where the broker says so. */
  denied: string[];
}

interface Encoder {
  writeBuffer(bytes: Buffer): Encoder;
  writeUVarIntString(text: string): Encoder;
}
interface Decoder {
  readInt16(): number;
  readInt32(): number;
  readUVarInt(): number;
  readBytes(bytes: number): Buffer;
  forward(bytes: number): void;
}
const Encoder = requireInternal('./protocol/encoder.js') as new () => Encoder;
const Decoder = requireInternal('./protocol/decoder.js') as new (bytes: Buffer) => Decoder;

function encode(topic: string): Encoder {
  const [noTags, oneTopic, no, yes] = [0, 2, 0, 1];
  return (
    new Encoder()
      .writeBuffer(Buffer.from([noTags, oneTopic]))
      .writeBuffer(Buffer.alloc(UUID_BYTES))
      .writeUVarIntString(topic)
      // Whether to create the topic, to give the rights on the cluster, and to give those on the topic.
      .writeBuffer(Buffer.from([noTags, no, no, yes, noTags]))
  );
}

function decode(bytes: Buffer): TopicIdentity {
  const reader = new Decoder(bytes);
  const length = (): number => Math.max(0, reader.readUVarInt() - 1);
  const skipList = (itemBytes: number): void => reader.forward(itemBytes * length());
  const skipTags = (): void => {
    for (let tags = reader.readUVarInt(); tags > 0; tags--) {
      reader.readUVarInt();
      reader.forward(reader.readUVarInt());
    }
  };
  skipTags();
  reader.forward(4); // Throttle time.
  for (let brokers = length(); brokers > 0; brokers--) {
    reader.forward(4); // Id, then host, port and rack.
    skipList(1);
    reader.forward(4);
    skipList(1);
    skipTags();
  }
  skipList(1); // Cluster id, then the controller and the number of topics.
  reader.forward(4);
  length();
  const errorCode = reader.readInt16();
  if (errorCode !== 0) throw new Error(`Kafka could not describe the topic: error ${errorCode}`);
  skipList(1);
  const id = reader.readBytes(UUID_BYTES);
  reader.forward(1); // Whether it is internal.
  for (let partitions = length(); partitions > 0; partitions--) {
    reader.forward(14); // Error, number, leader and epoch, then three lists of replicas.
    for (let list = 0; list < 3; list++) skipList(4);
    skipTags();
  }
  const rights = reader.readInt32();
  const denied = Object.entries(OPERATIONS).filter(([, bit]) => rights !== RIGHTS_UNKNOWN && !(rights & (1 << bit)));
  return { id: id.some(Boolean) ? id.toString('base64url') : undefined, denied: denied.map(([name]) => name) };
}

export async function identifyTopic(broker: Broker, topic: string): Promise<TopicIdentity> {
  const { minVersion = 0, maxVersion = 0 } = broker.versions[METADATA.apiKey] ?? {};
  if (METADATA.apiVersion < minVersion || METADATA.apiVersion > maxVersion) return { denied: [] };
  return (await broker.connectionPool.send({
    request: { ...METADATA, encode: () => Promise.resolve(encode(topic)) },
    response: { decode, parse: (identity) => identity },
  })) as TopicIdentity;
}
