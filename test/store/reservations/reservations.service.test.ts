import { randomUUID } from 'node:crypto';
import { Redis } from 'ioredis';
import { describe, expect, it, onTestFinished } from 'vitest';
import { refusal } from '../../../src/admission/decision.js';
import { seededRandom } from '../../../src/numeric/random.js';
import { ReservationBook } from '../../../src/service/admission/reservation-book.js';
import { RedisReservations } from '../../../src/store/reservations/redis-reservations.js';
import { MemoryReservations } from '../../../src/store/reservations/reservations.js';
import { lacks, shared, uniqueName } from '../../harness/services.js';

const QUEUE = { slotSeconds: 1, horizon: 64, target: 0.01, capacity: 1e6, buffer: 1e6 };

function entryOf(id, rate, keepUntil = 0, heldUntil = Date.now() + 3.6e6) {
  const profile = { rate, peak: rate, burst: null };
  const value = JSON.stringify({ profile, count: 1, since: 1000 * rate, asked: '', decision: refusal('fits', '') });
  return { id, value, keepUntil, heldUntil };
}

function inRedis() {
  const [redis, namespace] = [new Redis(shared.redisUrl), uniqueName('reservations')];
  onTestFinished(() => redis.disconnect());
  const open = () => new RedisReservations(redis, namespace, 600_000);
  return { redis, key: `${namespace}:reservations:a`, store: open(), open };
}

describe.skipIf(await lacks('redis'))('reservations', () => {
  it.each([
    ['Redis', () => inRedis().store],
    ['memory', () => new MemoryReservations()],
  ])('in %s give each reader the same sum as a plain list, however far behind it is', async (_, open) => {
    const [store, random, truth] = [open(), seededRandom(1), new Map()];
    const readers = [1, 7, 300].map((every) => ({ every, book: new ReservationBook() }));
    const pick = () => `id${Math.floor(40 * random.uniform())}`;
    for (let step = 1; step <= 600; step++) {
      const [id, lapsed] = [pick(), pick()];
      if (random.uniform() < 0.3) expect(await store.release('a', id)).toBe(truth.delete(id));
      else {
        expect(await store.add('a', readers[0].book.revision, entryOf(id, step), [lapsed])).toBe(true);
        expect(await store.add('a', readers[0].book.revision, entryOf('late', 1), [])).toBe(false);
        truth.delete(lapsed);
        truth.set(id, step);
      }
      for (const { every, book } of readers.filter(({ every }) => step % every === 0)) {
        const changes = await store.read('a', book.revision);
        if (every < 300 && step > 14) expect(changes.entries.size).toBeLessThanOrEqual(2 * every);
        await book.update(changes);
        expect(new Map(book.list().map(({ id, rate }) => [id, rate]))).toEqual(truth);
        const cohorts = (await book.sumFor(QUEUE)).cohorts(() => 0);
        expect(cohorts.reduce((sum, { load }) => sum + load.mean, 0)).toBe(
          [...truth.values()].reduce((a, b) => a + b, 0),
        );
      }
    }
  });

  it('are read whole after the first release has added one, or the key has gone', async () => {
    const [{ redis, key, store }, book] = [inRedis(), new ReservationBook()];
    const ids = async () => (await book.update(await store.read('a', book.revision)), book.list().map(({ id }) => id));
    await store.add('a', '', entryOf('new', 1), []);
    expect(await ids()).toEqual(['new']);
    await redis.hset(key, 'revision', randomUUID(), 'id:old', entryOf('old', 2).value);
    expect(await ids()).toEqual(['new', 'old']);
    await redis.del(key);
    expect(await ids()).toEqual(['new']);
  });

  it('are put back when Redis has lost them, but not when another replica removed them', async () => {
    const { redis, key, store, open } = inRedis();
    const other = open();
    const add = async (id) => store.add('a', (await store.read('a', '')).revision, entryOf(id, 1), []);
    const ids = async () => (await store.restore(), [...(await other.read('a', '')).entries.keys()].sort());
    for (const id of ['kept', 'released']) await add(id);
    await other.release('a', 'released');
    const snapshot = await redis.dumpBuffer(key);
    await add('lost');
    await redis.restore(key, 0, snapshot, 'REPLACE');
    expect(await ids()).toEqual(['kept', 'lost']);
    await other.forget('a');
    expect(await ids()).toEqual([]);
  });

  it('are kept in Redis for as long as one was asked to stand', async () => {
    const { redis, key, store } = inRedis();
    await store.add('a', '', entryOf('long', 1, Date.now() + 3.6e6), []);
    expect(await redis.pttl(key)).toBeGreaterThan(3e6);
  });
});
