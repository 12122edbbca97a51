import kafkajs from 'kafkajs';
import { describe, expect, it } from 'vitest';
import { askRedis } from '../harness/redis.js';
import { freePorts } from '../harness/free-port.js';
import { lacks, shared, startRedis, uniqueName } from '../harness/services.js';
import { checked, deploy, forThisTest, SHORT_SESSION, untilLogged } from '../service/faults/deployment.js';
import { tailcast } from '../support/cli.js';

describe.skipIf(await lacks('kafka', 'redis'))('tailcast check', () => {
  it('passes with no config, and on sound servers, where it creates nothing', async () => {
    expect(await tailcast(['check'])).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/No problems found.\n$/),
    });
    const { check, admin, openRedis, group } = await deploy();
    const topic = uniqueName('absent');
    expect((await check({ kafka: { topic } })).problems).toEqual([]);
    await expect(admin((each) => each.describeConfigs({ resources: [{ type: 2, name: topic }] }))).rejects.toThrow();
    expect(await openRedis().keys(`*${group}*`)).toEqual([]);
  });

  it('names a bad key, and each server that is not there', async () => {
    expect((await checked({ kafka: { topik: 'a' } })).problems).toEqual([
      expect.stringMatching(/^config: .*line 1.*topik/),
    ]);
    const [kafka, redis] = await freePorts(2);
    const { problems } = await checked({
      kafka: { brokers: `127.0.0.1:${kafka}` },
      redis: { url: `redis://127.0.0.1:${redis}` },
    });
    expect(problems).toEqual([
      expect.stringMatching(`^connection: cannot use Kafka: .*${kafka}`),
      expect.stringMatching(`^connection: cannot use Redis: .*${redis}`),
    ]);
  });

  it('names compaction, short retention, a clock, a denied command and eviction', async () => {
    const { url } = await forThisTest(startRedis(['maxmemory-policy allkeys-lru']));
    await askRedis(url, 'ACL SETUSER default -hdel');
    const { check, admin, produce, topic } = await deploy({ redis: { url }, partitions: 1 });
    const configEntries = [
      { name: 'cleanup.policy', value: 'compact,delete' },
      { name: 'retention.ms', value: '3600000' },
    ];
    const resources = [{ type: kafkajs.ConfigResourceTypes.TOPIC, name: topic, configEntries }];
    await admin((each) => each.alterConfigs({ resources }));
    const value = JSON.stringify({ link: 'a', start: 0, slotMs: 10_000, packets: 1 });
    await produce([{ key: 'a', value, timestamp: String(Date.now() + 1_800_000) }]);
    // A window of 1,024 slots and 32 horizons of 256, each slot of 10 s.
    expect((await check()).problems).toEqual([
      expect.stringMatching(/^compaction: .*cleanup.policy to delete/),
      expect.stringMatching(/^retention: .*raise retention.ms to 92160000 /),
      expect.stringMatching(/^clock: /),
      expect.stringMatching(/^rights: .*add \+hdel /),
      expect.stringMatching(/^eviction: .*allkeys-lru/),
    ]);
  });

  it("finds a host's clock that differs from Redis's", async () => {
    const slow = `--import=data:text/javascript,${encodeURIComponent('const {now}=Date;Date.now=()=>now()-600000')}`;
    const { problems } = await checked({ redis: { url: shared.redisUrl } }, { NODE_OPTIONS: slow });
    expect(problems).toEqual([expect.stringMatching(/^clock: this host's clock is (10|9\.9\d*) ?min behind/)]);
  });

  it('and the replicas themselves warn of several with no Redis', async () => {
    const { start, check } = await deploy({ redis: { url: undefined }, kafka: SHORT_SESSION });
    const [one] = await Promise.all([start(), start()]);
    await untilLogged(one, { level: 'warn', msg: expect.stringContaining('with no Redis') });
    expect((await check()).problems).toEqual([expect.stringMatching(/^state: several replicas/)]);
  });
});
