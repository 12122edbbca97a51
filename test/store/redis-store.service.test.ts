import fc from 'fast-check';
import { Redis } from 'ioredis';
import { describe, expect, it, onTestFinished } from 'vitest';
import { RedisStore } from '../../src/store/redis/redis-store.js';
import { TABLES } from '../../src/store/store.js';
import { lacks, shared, uniqueName } from '../harness/services.js';

function open(namespace = uniqueName()) {
  const redis = new Redis(shared.redisUrl);
  onTestFinished(async () => {
    await redis.del(...[...TABLES, 'checksums'].map((table) => `${namespace}:{0}:${table}`), `${namespace}:kafka`);
    redis.disconnect();
  });
  return { redis, namespace, key: `${namespace}:{0}:state`, store: new RedisStore(redis, namespace) };
}

async function write(store, writes, offset = 7) {
  await store.claim(0, 'claimed');
  expect(await store.save(0, { follows: 'claimed', revision: 'saved', offset, writes })).toBe(true);
}

describe.skipIf(await lacks('redis'))('the Redis store', () => {
  it('holds what a map would, whatever the names and bytes', async () => {
    const { store } = open();
    const expected = new Map();
    const field = fc.oneof(fc.constantFrom('a', '1 2 3 ff ', 'revision'), fc.string({ unit: 'grapheme' }));
    const value = fc.option(fc.uint8Array({ minLength: 1 }).map((bytes) => Buffer.from(bytes)));
    const checkpoints = fc.array(fc.record({ table: fc.constant('reports'), field, value }));
    const property = fc.asyncProperty(checkpoints, async (writes) => {
      await write(store, writes);
      for (const each of writes) void (each.value ? expected.set(each.field, each.value) : expected.delete(each.field));
      expect(await store.readAll(0, 'reports')).toEqual(expected);
    });
    await fc.assert(property, { seed: 1, numRuns: 50 });
  });

  it('saves 20,000 fields in one command, and never passes 3,999 arguments', async () => {
    const { redis, store } = open();
    const commands = [];
    const send = redis.sendCommand.bind(redis);
    redis.sendCommand = (command, ...rest) => (commands.push(command.args), send(command, ...rest));
    const fields = Array.from({ length: 20_000 }, (_, index) => `field ${index}`);
    await write(
      store,
      fields.map((field) => ({ table: 'state', field, value: field.repeat(10) })),
    );
    expect(commands.filter((args) => args.includes('saved'))).toHaveLength(1);
    expect((await store.read(0, 'state', fields)).map(String)).toEqual(fields.map((field) => field.repeat(10)));
    expect(Math.max(...commands.map(({ length }) => length))).toBeLessThan(3999);
  });

  it('gives neither a value nor an offset that was altered', async () => {
    const { redis, key, store } = open();
    await write(store, [{ table: 'state', field: 'a', value: '12' }]);
    await redis.hset(key, 'a', '13', 'offset', '8');
    expect((await store.read(0, 'state', ['a', 'b'])).map((value) => value?.length)).toEqual([0, undefined]);
    expect((await store.claim(0, 'next')).offset).toBe(null);
  });

  it('trusts what the first release wrote over its own, as in a rolling upgrade', async () => {
    const { redis, key, store } = open();
    await write(store, [{ table: 'state', field: 'a', value: '12' }]);
    await redis.hset(key, 'a', '13', 'offset', '8', 'revision', 'by the first release');
    expect(String(await store.read(0, 'state', ['a']))).toBe('13');
    const { offset, state } = await store.claim(0, 'next');
    expect([offset, String(state.get('a'))]).toEqual([8, '13']);
  });

  it('tells a topic that was made again from a second cluster with the same id', async () => {
    const { store, namespace } = open();
    const bind = (id, brokers) => store.bind({ cluster: 'from-one-image', id, brokers }, () => {});
    bind('first', ['a:9092', 'b:9092']);
    await write(store, []);
    bind('other', ['aa:9092']);
    await expect(store.claim(0, 'next')).rejects.toThrow(`prefix ${namespace}`);
    bind('first', ['b:9092', 'c:9092']);
    expect((await store.claim(0, 'next')).offset).toBe(7);
    bind('second', ['c:9092']);
    expect((await store.claim(0, 'next')).offset).toBe(null);
  });
});
