import { FatalError, Unavailable } from '../../runtime/errors.js';
import type { ErrorHandler } from '../../runtime/log.js';
import { BoundStore } from '../bound-store.js';
import { FORMAT_VERSION, TABLES, type Checkpoint, type Claim, type StateStore, type Table } from '../store.js';
import { bindingConflict } from './binding.js';
import { reasonOf, type RedisClient } from './connect.js';
import { checksumOf, CLAIM, MOST_ARGUMENTS, packWrites, READ, SAVE, SCAN, tableNumber } from './scripts.js';

type Stored = [value: Buffer | null, checksum: Buffer | null];

/** Reports any failure of a Redis command as {@link Unavailable}, by its message alone. */
export async function fromRedis<T>(reply: Promise<T>): Promise<T> {
  try {
    return await reply;
  } catch (error) {
    throw new Unavailable(`Redis is unavailable: ${reasonOf(error)}`);
  }
}

interface Connection {
  failure?: string;
  /** Resolves when the first attempt to connect has ended, either way. */
  tried: Promise<unknown>;
}

const connections = new WeakMap<RedisClient, Connection>();

/** A client is listened to once, however many stores share it. */
function connectionOf(redis: RedisClient): Connection {
  const known = connections.get(redis);
  if (known) return known;
  const ends = ['ready', 'error', 'close'].map((event) => new Promise((resolve) => redis.once(event, resolve)));
  const connection: Connection = { tried: redis.status === 'ready' ? Promise.resolve() : Promise.race(ends) };
  connections.set(redis, connection);
  redis.on('error', (error) => (connection.failure = reasonOf(error)));
  redis.on('ready', () => (connection.failure = undefined));
  return connection;
}

/**
 * Each key is a hash, and begins with `PREFIX:GROUP:TOPIC:`, or `PREFIX:local:` without Kafka. A partition's hashes share a
 * hash tag, so that one script can write them on a cluster too.
 *
 * - `{N}:state` has partition N's `version`, `revision` and `offset`, the `topic` that the offset counts in, the links that
 *   are `shared` with another partition, and each link's fields as `../links/format.ts` describes them.
 * - `{N}:reports` and `{N}:summaries` have each link's report and its line in the list, as `../report-format.ts` does.
 * - `{N}:checksums` has a checksum for each of those fields. Reservations, and values in format 1, have none.
 * - `kafka` names the cluster to which all these keys belong.
 * - `reservations:NAME` has a link's reservations, and `admissions` each link's counts of answers.
 */
export class RedisStore extends BoundStore implements StateStore {
  private readonly connection: Connection;

  /** `namespace` begins every key, and holds no braces. State that is stamped later than `version` is refused. */
  constructor(
    private readonly redis: RedisClient,
    private readonly namespace: string,
    private readonly reportError: ErrorHandler = () => undefined,
    private readonly version = FORMAT_VERSION,
  ) {
    super();
    this.connection = connectionOf(redis);
  }

  private key(partition: number, table: Table | 'checksums'): string {
    return `${this.namespace}:{${partition}}:${table}`;
  }

  private run(script: string, partition: number, values: (string | number | Buffer)[]): Promise<unknown> {
    const keys = [...TABLES, 'checksums' as const].map((table) => this.key(partition, table));
    return fromRedis(this.redis.callBuffer('eval', [script, keys.length, ...keys, ...values]));
  }

  problem(): string | undefined {
    return this.redis.status === 'ready'
      ? undefined
      : `not connected to Redis: ${this.connection.failure ?? 'connecting'}`;
  }

  protected async claimState(partition: number, revision: string): Promise<Claim> {
    await this.connection.tried;
    const conflict = this.topic && (await fromRedis(bindingConflict(this.redis, this.namespace, this.topic, 'record')));
    if (conflict) throw new FatalError(conflict);
    const laterVersion = await this.run(CLAIM, partition, [this.version, revision]);
    if (laterVersion !== 0) {
      throw new FatalError(
        `${this.key(partition, 'state')} is in format version ${Number(laterVersion)}, and this release reads up to ` +
          `${this.version}. It was left as it is: run a newer tailcast, or set another redis.prefix`,
      );
    }
    const state = await this.readAll(partition, 'state');
    // The scan takes many commands. It saw one state only if nobody claimed the partition meanwhile.
    const [current] = await this.read(partition, 'state', ['revision']);
    if (current?.toString() !== revision) throw new Unavailable('another replica claimed the partition');
    const offset = state.get('offset')?.toString() ?? '';
    return { offset: /^\d{1,15}$/.test(offset) ? Number(offset) : null, state };
  }

  protected async saveState(partition: number, { follows, revision, offset, writes }: Checkpoint): Promise<boolean> {
    const place = String(offset ?? '');
    return (
      (await this.run(SAVE, partition, [
        follows,
        revision,
        place,
        checksumOf(Buffer.from(place)),
        ...packWrites(writes),
      ])) === 1
    );
  }

  private verified(partition: number, table: Table, field: string, [value, checksum]: Stored): Buffer | null {
    if (!value || !checksum || checksum.toString() === checksumOf(value)) return value;
    this.reportError('checksum', { key: this.key(partition, table), field }, 'a stored value fails its checksum');
    return Buffer.alloc(0);
  }

  async read(partition: number, table: Table, fields: string[]): Promise<(Buffer | null)[]> {
    const replies: Promise<unknown>[] = [];
    for (let at = 0; at < fields.length; at += MOST_ARGUMENTS)
      replies.push(this.run(READ, partition, [tableNumber(table), ...fields.slice(at, at + MOST_ARGUMENTS)]));
    const found = ((await Promise.all(replies)) as Stored[][]).flat();
    return found.map((stored, at) => this.verified(partition, table, fields[at], stored));
  }

  async readAll(partition: number, table: Table): Promise<Map<string, Buffer>> {
    const values = new Map<string, Buffer>();
    let cursor = '0';
    do {
      const page = await this.run(SCAN, partition, [tableNumber(table), cursor]);
      const [next, found] = page as [Buffer, [Buffer, ...Stored][]];
      for (const [field, ...stored] of found) {
        const value = this.verified(partition, table, field.toString(), stored);
        if (value) values.set(field.toString(), value);
      }
      cursor = next.toString();
    } while (cursor !== '0');
    return values;
  }
}
