import { Redis } from 'ioredis';
import { describe, expect, it, onTestFinished } from 'vitest';
import { eventually, lacks, shared } from '../../harness/services.js';
import { setUp } from './bridge.js';
import { FIRST_RELEASE, storedFields } from './releases.js';

// Expected values are what the first release saved and then sent.
const fixture = FIRST_RELEASE.sources.find(({ preset }) => preset === 'gnmic');

async function withState(version) {
  const bridge = await setUp({ in: { preset: fixture.preset, lateness: '5s' } });
  const { group, topic } = bridge.config.kafka;
  const key = `tailcast:bridge:${group}-bridge.${bridge.topicOf('in')}:${topic}:{0}:state`;
  const redis = new Redis(shared.redisUrl);
  onTestFinished(() => redis.disconnect());
  await redis.hset(key, { version, revision: 'released', ...Object.fromEntries(storedFields(fixture)) });
  return { ...bridge, stored: (field) => redis.hget(key, field) };
}

describe.skipIf(await lacks('kafka', 'redis'))("the bridge's state in Redis", () => {
  it("is taken over from the first release: its unsent records go out, and it is saved in today's format", async () => {
    const { records, send, start, stored } = await withState(1);
    for (const [partition, offset] of fixture.offsets) await send('in', Array(offset).fill('read'), () => partition);
    const bridge = start();
    await eventually(() => expect(records.slice(0, fixture.outbox.length)).toMatchObject(fixture.outbox));
    await eventually(async () => expect(JSON.parse(await stored('head'))).toMatchObject({ format: 2, outbox: [] }));
    expect(await stored('version')).toBe('2');
    expect(bridge.logs().find(({ msg }) => msg === 'reading').offsets).toMatchObject(
      Object.fromEntries(fixture.offsets),
    );
  });

  it('is left as it is if a later release wrote it', async () => {
    const { start, stored } = await withState(3);
    const { child, stop } = start();
    await eventually(() => child.exitCode !== null);
    const { status, stdout, stderr } = await stop();
    expect(status).not.toBe(0);
    expect(stdout + stderr).toContain('is in format version 3, and this release reads up to 2');
    expect([await stored('version'), await stored('revision')]).toEqual(['3', 'released']);
  });
});
