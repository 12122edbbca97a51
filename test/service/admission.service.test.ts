import { describe, expect, it, onTestFinished } from 'vitest';
import { eventually, lacks, shared, startRedis, startRedisCluster, uniqueName } from '../harness/services.js';
import { askAtOnce, askToAdmit, release, reservationsOf } from '../support/admission.js';
import { LINK_DEFAULTS, startService } from '../support/service.js';
import { recordsOf } from '../support/traffic.js';
import { deploy, SHORT_SESSION } from './faults/deployment.js';

/** A constant 10 a slot on a link of 20 with no buffer leaves 1000 packets a second: room for 11 of these flows. */
const defaults = { ...LINK_DEFAULTS, capacity: '20/slot', buffer: 0, staleAfter: '10min', assumeSmooth: true };
const FLOW = { rate: '90pps' };
const LINK = '{a}:*';

async function fill(service) {
  await service.post(recordsOf(LINK, Array(1024).fill(10)));
  await service.reportAt(LINK, 1024);
}

describe.skipIf(await lacks('kafka', 'redis'))('admission in Redis', () => {
  it('shares headroom out once across replicas, and refuses while Redis is down', async () => {
    const redis = await startRedis();
    onTestFinished(redis.close);
    const kafka = { brokers: shared.brokers, topic: uniqueName('slots'), group: uniqueName('group') };
    const replicas = await Promise.all([1, 2].map(() => startService({ defaults, kafka, redis: { url: redis.url } })));
    await fill(replicas[0]);

    const retries = await askAtOnce(replicas, LINK, FLOW, 6, { 'idempotency-key': 'k' });
    expect(retries).toEqual(Array(6).fill({ ...retries[0], admit: true }));
    const admitted = (await askAtOnce(replicas, LINK, FLOW, 60)).filter(({ admit }) => admit);
    expect(admitted.map(({ headroom }) => Math.round(headroom)).sort((one, other) => one - other)).toEqual(
      Array.from({ length: 10 }, (_, index) => 10 + 90 * index),
    );
    expect(await release(replicas[1], LINK, admitted[0].id)).toBe(204);
    expect((await askToAdmit(replicas[0], LINK, { flow: FLOW, dryRun: true })).body.maxCount).toBe(1);
    await eventually(async () => {
      const refused = replicas.map((each) => each.metric('tailcast_link_admissions_total', { outcome: 'refused' }));
      expect((await Promise.all(refused)).sort()).toEqual([50, undefined]);
    });

    await redis.stop('SIGKILL');
    expect(await askToAdmit(replicas[0], LINK, { flow: FLOW })).toMatchObject({
      status: 200,
      body: { admit: false, code: 'unavailable', reason: expect.stringContaining('Redis is unavailable') },
    });
    // The other replica may not have reached the new server yet, to put back what that lacks.
    await redis.start();
    await eventually(async () =>
      expect((await askToAdmit(replicas[0], LINK, { flow: FLOW })).body.reason).toContain('just restarted'),
    );
  });

  it('puts back the holds that Redis loses, and refuses where their replica is gone too', async () => {
    const { start, send, openRedis, namespace, untilCommitted } = await deploy({
      partitions: 1,
      defaults,
      kafka: SHORT_SESSION,
    });
    const redis = openRedis();
    const records = recordsOf(LINK, Array(1536).fill(10), { size: 256, start: Date.now() - 20_000 });
    const replicas = await Promise.all([start(), start()]);
    await send(records.slice(0, 4));
    await replicas[0].reportAt(LINK, 1024);
    const keys = await redis.keys(`${namespace}:*`);
    const dumps = await Promise.all(keys.map((key) => redis.dumpBuffer(key)));
    const goBack = async () =>
      redis
        .multi([['del', await redis.keys(`${namespace}:*`)], ...keys.map((key, at) => ['restore', key, 0, dumps[at]])])
        .exec();
    const ask = async (replica, more = {}) =>
      (await askToAdmit(replica, LINK, { flow: { rate: '700pps' }, ...more })).body;
    expect((await ask(replicas[0], { holdFor: '1h' })).admit).toBe(true);

    await goBack();
    expect((await ask(replicas[0])).code).toBe('no-headroom');
    await goBack();
    await eventually(async () => (await reservationsOf(replicas[1], LINK)).length === 1);
    expect((await ask(replicas[1])).code).toBe('no-headroom');
    expect(replicas.flatMap(({ logs }) => logs()).filter(({ error }) => /unavailable/.test(error))).toEqual([]);

    await send(records.slice(4));
    await untilCommitted();
    await Promise.all(replicas.map((each) => each.stop('SIGKILL')));
    await goBack();
    const next = await start();
    await next.reportAt(LINK, 1536);
    expect(await ask(next)).toMatchObject({
      code: 'unavailable',
      reason: expect.stringContaining('Redis lost writes'),
    });
    await redis.hdel(`${namespace}:admissions`, 'lost');
    expect((await ask(next)).admit).toBe(true);
  });

  it('forgets the counts of a link that expires', async () => {
    const { start, openRedis, namespace } = await deploy({ partitions: 1, expireAfter: '2s' });
    const [service, redis] = [await start(), openRedis()];
    await service.post(recordsOf(LINK, [1, 2, 3]));
    await eventually(async () => (await askToAdmit(service, LINK, { flow: FLOW })).body.code === 'warming-up');
    await eventually(() => redis.exists(`${namespace}:admissions`).then(Boolean));
    await eventually(async () => (await redis.exists(`${namespace}:admissions`)) === 0);
  });

  it('works on a cluster, and outlives a restart', async () => {
    const cluster = await startRedisCluster();
    onTestFinished(cluster.close);
    const config = { defaults, redis: { mode: 'cluster', url: cluster.nodes[0].url } };
    const first = await startService(config);
    await fill(first);
    expect((await askToAdmit(first, LINK, { flow: { ...FLOW, count: 4 } })).body.admit).toBe(true);
    await first.stop();
    expect((await askToAdmit(await startService(config), LINK, { flow: FLOW })).body.maxCount).toBe(7);
  });
});
