import { describe, expect, it, onTestFinished } from 'vitest';
import { eventually, lacks, shared, startRedis, startRedisCluster, uniqueName } from '../harness/services.js';
import { askAtOnce, askToAdmit, release } from '../support/admission.js';
import { LINK_DEFAULTS, startService } from '../support/service.js';
import { recordsOf } from '../support/traffic.js';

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
