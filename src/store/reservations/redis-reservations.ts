import { randomUUID } from 'node:crypto';
import type { RedisClient } from '../redis/connect.js';
import { fromRedis } from '../redis/redis-store.js';
import { refuseAfterEviction } from '../redis/server-info.js';
import { countNames, type NewEntry, type ReservationChanges, type Reservations } from './reservations.js';

/**
 * The field `revision` is a log, newest first: each revision's UUID, then the fields that it changed. The first release
 * wrote a lone UUID there and only ever compares it, so both can share a hash.
 */
const LOG = `
local log = redis.call('HGET', KEYS[1], 'revision') or ''
local revision = string.sub(log, 1, 36)
local function record(change) redis.call('HSET', KEYS[1], 'revision', string.sub(change .. ' ' .. log, 1, 8192)) end`;

/** ARGV is the revision that the reader knows. Gives the present one, 1 if what follows is all, and fields with values. */
const READ = `${LOG}
local at = ARGV[1] ~= '' and string.find(log, ARGV[1], 1, true)
if not at then return {revision, 1, redis.call('HGETALL', KEYS[1])} end
local changed = {}
for field in string.gmatch(string.sub(log, 1, at - 1), 'id:%S+') do
  changed[#changed + 1] = field
  changed[#changed + 1] = redis.call('HGET', KEYS[1], field)
end
return {revision, 0, changed}`;

/** ARGV is the revision that was read, the new one, the key's life, the entry's value and field, then lapsed fields. */
const ADD = `${LOG}
if revision ~= ARGV[1] then return 0 end
record(ARGV[2] .. ' ' .. table.concat(ARGV, ' ', 5))
for at = 6, #ARGV do redis.call('HDEL', KEYS[1], ARGV[at]) end
redis.call('HSET', KEYS[1], ARGV[5], ARGV[4])
redis.call('PEXPIRE', KEYS[1], ARGV[3])
return 1`;

/** ARGV is the new revision and the field. */
const RELEASE = `${LOG}
if redis.call('HDEL', KEYS[1], ARGV[2]) == 0 then return 0 end
if log ~= '' then record(ARGV[1] .. ' ' .. ARGV[2]) end
return 1`;

const ENTRY = 'id:';
/** An admission removes at most this many lapsed entries, which leaves room in the log. The rest go with later ones. */
const MOST_REMOVED = 64;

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

  private run(script: string, link: string, values: (string | number)[]): Promise<unknown> {
    return fromRedis(this.redis.call('eval', [script, 1, this.key(link), ...values]));
  }

  async read(link: string, known: string): Promise<ReservationChanges> {
    // The server answers in order, so the count of evictions is no older than the entries.
    const [reply] = await Promise.all([this.run(READ, link, [known]), refuseAfterEviction(this.redis)]);
    const [revision, whole, pairs] = reply as [string, number, (string | null)[]];
    const entries = new Map<string, string | null>();
    for (let at = 0; at < pairs.length; at += 2) {
      const field = pairs[at];
      if (field?.startsWith(ENTRY)) entries.set(field.slice(ENTRY.length), pairs[at + 1]);
    }
    return { revision, whole: whole === 1, entries };
  }

  async add(link: string, revision: string, { id, value, keepUntil }: NewEntry, lapsed: string[]): Promise<boolean> {
    const life = Math.ceil(Math.max(this.lifeMs, keepUntil - Date.now()));
    const fields = [id, ...lapsed.slice(0, MOST_REMOVED)].map((each) => ENTRY + each);
    return (await this.run(ADD, link, [revision, randomUUID(), life, value, ...fields])) === 1;
  }

  async release(link: string, id: string): Promise<boolean> {
    return (await this.run(RELEASE, link, [randomUUID(), ENTRY + id])) === 1;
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
