import { FatalError, Unavailable } from '../../runtime/errors.js';
import { FORMAT_VERSION, TABLES, type Checkpoint, type Claim, type StateStore, type Table } from '../store.js';
import { reasonOf, type RedisClient } from './connect.js';

/** Takes ownership, unless a later format is there, which it answers untouched. A key of another type is debris. */
const CLAIM = `
local version = tonumber(redis.call('TYPE', KEYS[1]).ok == 'hash' and redis.call('HGET', KEYS[1], 'version') or 0)
if version and version > tonumber(ARGV[1]) then return version end
for _, key in ipairs(KEYS) do
  if redis.call('TYPE', key).ok ~= 'hash' then redis.call('DEL', key) end
end
redis.call('HSET', KEYS[1], 'version', ARGV[1], 'revision', ARGV[2])
return 0`;

/**
 * ARGV is the revision followed, the new one, the offset, then a table, field and value for each write. Redis does not
 * undo a script that fails half-way, as on a command that the ACL denies, so the revision and offset move last.
 */
const SAVE = `
for _, key in ipairs(KEYS) do
  local kind = redis.call('TYPE', key).ok
  if kind ~= 'hash' and kind ~= 'none' then return 0 end
end
local revision = redis.call('HGET', KEYS[1], 'revision')
if revision == ARGV[2] then return 1 end
if revision ~= ARGV[1] then return 0 end
for at = 4, #ARGV, 3 do
  local key, field, value = KEYS[tonumber(ARGV[at])], ARGV[at + 1], ARGV[at + 2]
  if value == '' then redis.call('HDEL', key, field) else redis.call('HSET', key, field, value) end
end
redis.call('HSET', KEYS[1], 'revision', ARGV[2], 'offset', ARGV[3])
return 1`;

/** Reports any failure of a Redis command as {@link Unavailable}, by its message alone. */
export async function fromRedis<T>(reply: Promise<T>): Promise<T> {
  try {
    return await reply;
  } catch (error) {
    throw new Unavailable(`Redis is unavailable: ${reasonOf(error)}`);
  }
}

/** Each table is a hash. A partition's three share a hash tag, so that one script can write them on a cluster too. */
export class RedisStore implements StateStore {
  private connectionFailure: string | undefined;

  /** `namespace` begins every key, and holds no braces. */
  constructor(
    private readonly redis: RedisClient,
    private readonly namespace: string,
  ) {
    redis.on('error', (error) => (this.connectionFailure = reasonOf(error)));
    redis.on('ready', () => (this.connectionFailure = undefined));
  }

  private key(partition: number, table: Table): string {
    return `${this.namespace}:{${partition}}:${table}`;
  }

  private run(script: string, partition: number, values: (string | number | Buffer)[]): Promise<unknown> {
    const keys = TABLES.map((table) => this.key(partition, table));
    return fromRedis(this.redis.call('eval', [script, keys.length, ...keys, ...values]));
  }

  problem(): string | undefined {
    return this.redis.status === 'ready'
      ? undefined
      : `not connected to Redis: ${this.connectionFailure ?? 'connecting'}`;
  }

  async claim(partition: number, revision: string): Promise<Claim> {
    const laterVersion = await this.run(CLAIM, partition, [FORMAT_VERSION, revision]);
    if (laterVersion !== 0) {
      throw new FatalError(
        `${this.key(partition, 'state')} is in format version ${String(laterVersion)}, and this release reads up to ` +
          `${FORMAT_VERSION}. It was left as it is: run a newer tailcast, or set another redis.prefix`,
      );
    }
    const state = await this.readAll(partition, 'state');
    // The scan takes many commands. It saw one state only if nobody claimed the partition meanwhile.
    const [current] = await this.read(partition, 'state', ['revision']);
    if (current?.toString() !== revision) throw new Unavailable('another replica claimed the partition');
    const offset = state.get('offset')?.toString() ?? '';
    return { offset: /^\d{1,15}$/.test(offset) ? Number(offset) : null, state };
  }

  async save(partition: number, { follows, revision, offset, writes }: Checkpoint): Promise<boolean> {
    const values: (string | number | Buffer)[] = [follows, revision, offset ?? ''];
    for (const { table, field, value } of writes) values.push(TABLES.indexOf(table) + 1, field, value ?? '');
    return (await this.run(SAVE, partition, values)) === 1;
  }

  async read(partition: number, table: Table, fields: string[]): Promise<(Buffer | null)[]> {
    if (fields.length === 0) return [];
    const reply = this.redis.callBuffer('hmget', [this.key(partition, table), ...fields]);
    return (await fromRedis(reply)) as (Buffer | null)[];
  }

  async readAll(partition: number, table: Table): Promise<Map<string, Buffer>> {
    const values = new Map<string, Buffer>();
    let cursor = '0';
    do {
      const [next, pairs] = await fromRedis(this.redis.hscanBuffer(this.key(partition, table), cursor, 'COUNT', 1000));
      for (let at = 0; at < pairs.length; at += 2) values.set(pairs[at].toString(), pairs[at + 1]);
      cursor = next.toString();
    } while (cursor !== '0');
    return values;
  }
}
