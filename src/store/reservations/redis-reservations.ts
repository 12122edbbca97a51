import { randomUUID } from 'node:crypto';
import type { RedisClient } from '../redis/connect.js';
import { fromRedis } from '../redis/redis-store.js';
import { MOST_ARGUMENTS } from '../redis/scripts.js';
import { refuseAfterEviction } from '../redis/server-info.js';
import { countNames, type ReservationSet, type Reservations } from './reservations.js';

/** ARGV is the revision that was read, the new one, the key's life, the entry's field and value, then lapsed fields. */
const ADD = `
if (redis.call('HGET', KEYS[1], 'revision') or '') ~= ARGV[1] then return 0 end
for at = 6, #ARGV do redis.call('HDEL', KEYS[1], ARGV[at]) end
redis.call('HSET', KEYS[1], 'revision', ARGV[2], ARGV[4], ARGV[5])
redis.call('PEXPIRE', KEYS[1], ARGV[3])
return 1`;

const ENTRY = 'id:';

/** A hash for each link, with a field for each reservation. */
export class RedisReservations implements Reservations {
  /** `lifeMs` says how long a link's hash outlives its last admission. */
  constructor(
    private readonly redis: RedisClient,
    private readonly namespace: string,
    private readonly lifeMs: number,
  ) {}

  private key(link: string): string {
    return `${this.namespace}:reservations:${encodeURIComponent(link)}`;
  }

  async read(link: string): Promise<ReservationSet> {
    const { revision = '', ...fields } = (await fromRedis(this.redis.hgetall(this.key(link)))) as Partial<
      Record<string, string>
    >;
    await refuseAfterEviction(this.redis);
    return {
      revision,
      entries: new Map(Object.entries(fields).map(([field, value = '']) => [field.slice(ENTRY.length), value])),
    };
  }

  async add(link: string, revision: string, [id, value]: [string, string], lapsed: string[]): Promise<boolean> {
    const values = [
      revision,
      randomUUID(),
      Math.ceil(this.lifeMs),
      ENTRY + id,
      value,
      // The rest go with later admissions.
      ...lapsed.slice(0, MOST_ARGUMENTS).map((each) => ENTRY + each),
    ];
    return (await fromRedis(this.redis.call('eval', [ADD, 1, this.key(link), ...values]))) === 1;
  }

  async release(link: string, id: string): Promise<boolean> {
    return (await fromRedis(this.redis.hdel(this.key(link), ENTRY + id))) === 1;
  }

  async forget(link: string): Promise<void> {
    await fromRedis(this.redis.del(this.key(link)));
    await fromRedis(this.redis.hdel(`${this.namespace}:admissions`, ...countNames(link)));
  }

  async countAnswer(name: string): Promise<void> {
    await fromRedis(this.redis.hincrby(`${this.namespace}:admissions`, name, 1));
  }

  async answerCounts(): Promise<Map<string, number>> {
    const counts = await fromRedis(this.redis.hgetall(`${this.namespace}:admissions`));
    return new Map(Object.entries(counts).map(([name, count]) => [name, Number(count)]));
  }
}
