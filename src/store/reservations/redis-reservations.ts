import { randomUUID } from 'node:crypto';
import type { RedisClient } from '../redis/connect.js';
import { fromRedis } from '../redis/redis-store.js';
import { refuseAfterEviction, serverInfo, type ServerInfo } from '../redis/server-info.js';
import { Grants } from './grants.js';
import { countNames, type Doubt, type NewEntry, type ReservationChanges, type Reservations } from './reservations.js';

/**
 * The field `revision` is a log, newest first: each revision's UUID, then the fields that it changed. The first release
 * wrote a lone UUID there and only ever compares it, so both can share a hash.
 */
const LOG = `
local log = redis.call('HGET', KEYS[1], 'revision') or ''
local revision = string.sub(log, 1, 36)
local function record(change) redis.call('HSET', KEYS[1], 'revision', string.sub(change .. ' ' .. log, 1, 8192)) end`;

/**
 * ARGV is the revision that the reader knows, and its mark. Gives the present revision, 1 if what follows is all, fields
 * with values, and the mark's value.
 */
const READ = `${LOG}
local mark = redis.call('HGET', KEYS[1], ARGV[2])
local at = ARGV[1] ~= '' and string.find(log, ARGV[1], 1, true)
if not at then return {revision, 1, redis.call('HGETALL', KEYS[1]), mark} end
local changed = {}
for field in string.gmatch(string.sub(log, 1, at - 1), 'id:%S+') do
  changed[#changed + 1] = field
  changed[#changed + 1] = redis.call('HGET', KEYS[1], field)
end
return {revision, 0, changed, mark}`;

/**
 * ARGV is the revision that was read, the new one, the key's life, the writer's mark and its value, the entry's value and
 * field, then lapsed fields. With no revision to follow, a lost entry is put back, unless it has been already.
 */
const ADD = `${LOG}
if ARGV[1] == 'any' then
  if tonumber(redis.call('HGET', KEYS[1], ARGV[4]) or 0) >= tonumber(ARGV[5]) then return 0 end
elseif revision ~= ARGV[1] then return 0 end
record(ARGV[2] .. ' ' .. table.concat(ARGV, ' ', 7))
for at = 8, #ARGV do redis.call('HDEL', KEYS[1], ARGV[at]) end
redis.call('HSET', KEYS[1], ARGV[4], ARGV[5], ARGV[7], ARGV[6])
redis.call('PEXPIRE', KEYS[1], ARGV[3])
return 1`;

/** ARGV is the new revision and the field. */
const RELEASE = `${LOG}
if redis.call('HDEL', KEYS[1], ARGV[2]) == 0 then return 0 end
if log ~= '' then record(ARGV[1] .. ' ' .. ARGV[2]) end
return 1`;

/** ARGV is the caller's mark. The others' stay until the key expires, or they would take their entries for lost. */
const FORGET = `
for at, field in ipairs(redis.call('HGETALL', KEYS[1])) do
  local kept = string.sub(field, 1, 3) == 'by:' and field ~= ARGV[1]
  if at % 2 == 1 and not kept then redis.call('HDEL', KEYS[1], field) end
end`;

const ENTRY = 'id:';
/** Beside the counts of answers: when writes were last found lost that no running replica could put back. */
const LOST = 'lost';
/** An admission removes at most this many lapsed entries, which leaves room in the log. The rest go with later ones. */
const MOST_REMOVED = 64;
/** How long the other replicas get to reach a new server and put back what it lacks. */
const PUT_BACK_MS = 5000;

/**
 * A hash for each link, with a field for each reservation. Each replica also leaves its mark there, the number of the
 * last reservation that it added. A mark that has gone back shows which of its reservations Redis has lost.
 */
export class RedisReservations implements Reservations {
  private readonly mark = `by:${randomUUID()}`;
  private readonly grants = new Grants();
  private granted = 0;
  private servers: string[] = [];
  private replacedAt = -Infinity;
  private readonly answers: string;

  /** `lifeMs` says how long a link's hash outlives its last admission. */
  constructor(
    private readonly redis: RedisClient,
    private readonly namespace: string,
    private readonly lifeMs: number,
  ) {
    this.answers = `${namespace}:admissions`;
  }

  private key(link: string): string {
    return `${this.namespace}:reservations:${encodeURIComponent(link)}`;
  }

  private run(script: string, link: string, values: (string | number)[]): Promise<unknown> {
    return fromRedis(this.redis.call('eval', [script, 1, this.key(link), ...values]));
  }

  /** A server has a new id after each start. Those of a cluster come to be known one by one. */
  private noteServers(infos: ServerInfo[]): void {
    const ids = infos.flatMap(({ run_id: id }) => id ?? []);
    if (ids.every((id) => this.servers.includes(id))) return;
    if (this.servers.some((id) => !ids.includes(id))) this.replacedAt = performance.now();
    this.servers = ids;
  }

  /** Whether there was any to put back. */
  private async putBack(link: string, mark: string | null): Promise<boolean> {
    const lost = this.grants.after(link, Number(mark));
    const life = Math.ceil(lost.reduce((most, [, { until }]) => Math.max(most, until - Date.now()), this.lifeMs));
    for (const [id, { number, value }] of lost)
      await this.run(ADD, link, ['any', randomUUID(), life, this.mark, number, value, ENTRY + id]);
    return lost.length > 0;
  }

  async restore(): Promise<void> {
    this.noteServers(await serverInfo(this.redis, ['server']));
    const check = async (link: string): Promise<boolean> =>
      this.putBack(link, await fromRedis(this.redis.hget(this.key(link), this.mark)));
    await Promise.all(this.grants.links(Date.now()).map(check));
  }

  async read(link: string, known: string): Promise<ReservationChanges> {
    // The server answers in order, so the count of evictions is no older than the entries.
    const [reply, infos, lost] = await Promise.all([
      this.run(READ, link, [known, this.mark]),
      serverInfo(this.redis, ['server', 'memory', 'stats']),
      fromRedis(this.redis.hget(this.answers, LOST)),
    ]);
    refuseAfterEviction(infos);
    this.noteServers(infos);
    const [revision, whole, pairs, mark] = reply as [string, number, (string | null)[], string | null];
    if (await this.putBack(link, mark)) return this.read(link, known);
    const entries = new Map<string, string | null>();
    for (let at = 0; at < pairs.length; at += 2) {
      const field = pairs[at];
      if (field?.startsWith(ENTRY)) entries.set(field.slice(ENTRY.length), pairs[at + 1]);
    }
    return { revision, whole: whole === 1, entries, doubt: this.doubt(lost) };
  }

  private doubt(lost: string | null): Doubt | undefined {
    if (performance.now() - this.replacedAt < PUT_BACK_MS)
      return { since: Infinity, why: 'Redis has just restarted or failed over; ask again in a few seconds' };
    if (lost === null) return undefined;
    const why =
      'Redis lost writes that no running replica knows of, and reservations may be among them; wait until the link ' +
      `has measured half a horizon more, or delete the field ${LOST} of ${this.answers}`;
    return { since: Number(lost), why };
  }

  async noteLoss(): Promise<void> {
    await fromRedis(this.redis.hset(this.answers, LOST, Date.now()));
  }

  async add(link: string, revision: string, entry: NewEntry, lapsed: string[]): Promise<boolean> {
    const { id, value, keepUntil, heldUntil } = entry;
    const [now, number] = [Date.now(), ++this.granted];
    const life = Math.ceil(Math.max(this.lifeMs, keepUntil - now));
    const fields = [id, ...lapsed.slice(0, MOST_REMOVED)].map((each) => ENTRY + each);
    if ((await this.run(ADD, link, [revision, randomUUID(), life, this.mark, number, value, ...fields])) !== 1)
      return false;
    this.grants.delete(link, lapsed);
    // A hold lasts longer than was foreseen when the link's slots come late.
    this.grants.add(link, id, { number, value, until: Math.min(now + 2 * (heldUntil - now), now + life) });
    return true;
  }

  async release(link: string, id: string): Promise<boolean> {
    this.grants.delete(link, [id]);
    return (await this.run(RELEASE, link, [randomUUID(), ENTRY + id])) === 1;
  }

  async forget(link: string): Promise<void> {
    this.grants.delete(link);
    await this.run(FORGET, link, [this.mark]);
    await this.forgetAnswers(link);
  }

  async forgetAnswers(link: string): Promise<void> {
    await fromRedis(this.redis.hdel(this.answers, ...countNames(link)));
  }

  async countAnswer(name: string): Promise<void> {
    await fromRedis(this.redis.hincrby(this.answers, name, 1));
  }

  async answerCounts(): Promise<Map<string, number>> {
    const counts = await fromRedis(this.redis.hgetall(this.answers));
    return new Map(Object.entries(counts).map(([name, count]) => [name, Number(count)]));
  }
}
