/** The version of all that a store holds. A release opens every earlier one, and refuses later ones. */
export const FORMAT_VERSION = 2;

/** Each partition has three tables of named values: its links' state, their reports, and a line about each. */
export const TABLES = ['state', 'reports', 'summaries'] as const;
export type Table = (typeof TABLES)[number];

/** A null value deletes the field. */
export interface Write {
  table: Table;
  field: string;
  value: Buffer | string | null;
}

export interface Claim {
  /** The next offset to read; null where nothing was saved. */
  offset: number | null;
  state: Map<string, Buffer>;
}

export interface Checkpoint {
  /** The revision that this one follows. Any other in the store means a new owner, or a store that lost writes. */
  follows: string;
  revision: string;
  offset: number | null;
  /** Applied in order. */
  writes: Write[];
}

/** The Kafka topic to which saved offsets belong. */
export interface TopicBinding {
  cluster: string;
  /** The topic's id, where the brokers give one. */
  id?: string;
  brokers: string[];
}

/** Told that a partition's saved offset is that of an earlier topic of the same name. */
export type FormerTopicHandler = (partition: number, offset: number | null) => void;

/** Where link state outlives a process: Redis, or its in-process twin. */
export interface StateStore {
  /** Later claims refuse the state of another cluster, and give no offset that was saved for another topic. */
  bind(topic: TopicBinding, onFormerTopic: FormerTopicHandler): void;
  isBoundTo(topic: TopicBinding): boolean;
  /** Makes the caller the partition's only writer, at `revision`, and gives what was saved. */
  claim(partition: number, revision: string): Promise<Claim>;
  /** Writes all of it or, answering false, none. Sending a checkpoint again does no harm. */
  save(partition: number, checkpoint: Checkpoint): Promise<boolean>;
  /** Here and in a claim, a value that fails its checksum is empty, which no stored format allows. */
  read(partition: number, table: Table, fields: string[]): Promise<(Buffer | null)[]>;
  readAll(partition: number, table: Table): Promise<Map<string, Buffer>>;
  /** Why the store cannot be reached, if that is known without asking it. */
  problem(): string | undefined;
}
