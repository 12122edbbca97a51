import { describe, expect, it } from 'vitest';
import { eventually, lacks, startRedis, startRedisCluster, startRedisSentinel } from '../../harness/services.js';
import { askRedis } from '../../harness/redis.js';
import { recordsOf } from '../../support/traffic.js';
import {
  bytesReceived,
  deploy,
  expectCleanStop,
  expectUndisturbed,
  forThisTest,
  LINKS,
  linksShown,
  traffic,
  untilCounted,
  untilLogged,
  untilMetric,
  untilNotReady,
} from './deployment.js';

/** A replica that has saved the first 640 slots in `redis`. */
async function running(redis, config = {}) {
  const deployment = await deploy({ redis, ...config });
  const service = await deployment.start();
  await deployment.send(traffic(0, 640));
  await untilCounted(service, 640);
  await deployment.untilCommitted();
  return { ...deployment, service };
}

describe.skipIf(await lacks('kafka', 'redis'))('Redis', () => {
  it('may be down a while: forecasts go on, the probes say so, and all is saved afterwards', async () => {
    const redis = await forThisTest(startRedis());
    const { service, send, start, untilCommitted } = await running({ url: redis.url });
    await redis.stop('SIGKILL');
    await send(traffic(640));
    await untilNotReady(service, /not connected to Redis: .*ECONNREFUSED/);
    await untilMetric(service, 'records_total', traffic().length);
    await eventually(async () => (await service.metric('tailcast_checkpoint_age_seconds', { partition: '0' })) > 3);
    expect(await service.metric('tailcast_checkpoints_total', { result: 'failed' })).toBeGreaterThan(0);
    expect(await linksShown(service)).toEqual(LINKS);
    expect(await service.request('/v1/links')).toEqual({
      status: 503,
      body: { error: 'Redis is unavailable: no connection' },
    });

    await redis.start();
    await untilCommitted();
    await eventually(async () => (await service.metric('tailcast_checkpoint_age_seconds', { partition: '0' })) < 3);
    await service.stop();
    const next = await start();
    await untilMetric(next, 'link_info', 3, { state: 'ready' });
    await expectUndisturbed(next);
    expect(await next.metric('tailcast_records_total')).toBe(0);
  });

  it('that is down is owed no more than a window, however much traffic passes meanwhile', async () => {
    const redis = await forThisTest(startRedis());
    const { start, send, untilCommitted } = await deploy({ redis: { url: redis.url }, partitions: 1 });
    const service = await start();
    await redis.stop('SIGKILL');
    // Slots that were not measured take the same room as others, and cost no forecasts.
    const records = recordsOf('a', [...Array(500_000).fill(null), 7], { size: 10_000 });
    for (const record of records) await send([record]);
    await untilMetric(service, 'slots_total', 500_001);
    await redis.start();
    await untilCommitted();
    expect(await bytesReceived(redis)).toBeLessThan((8 * 500_000) / 40);
    expect((await service.reportAt('a', 1)).stats.mean).toBe(7);
  });

  it.each([
    ['down', (redis) => redis.stop('SIGKILL'), (redis) => redis.start()],
    ['hanging', (redis) => redis.freeze(), (redis) => redis.thaw()],
  ])('that is %s holds up no stop, and a start only until it is back', async (_, fail, mend) => {
    const redis = await forThisTest(startRedis());
    const { service, send, start } = await running({ url: redis.url });
    await fail(redis);
    await send(traffic(640, 704));
    await untilMetric(service, 'records_total', traffic(0, 704).length);
    await expectCleanStop(service);
    await send(traffic(704));

    const next = await start({}, { ready: false });
    await untilNotReady(next, /not connected to Redis: .*(ECONNREFUSED|time)/);
    expect(await next.metric('tailcast_records_total')).toBe(0);
    await mend(redis);
    await expectUndisturbed(next);
  });

  it('that hangs is hung up on, so that checkpoints do not pile up in the connection', async () => {
    const redis = await forThisTest(startRedis());
    const { service, send } = await running({ url: redis.url });
    await redis.freeze();
    await send(traffic(640));
    await untilNotReady(service, /not connected to Redis/);
    await redis.thaw();
    await expectUndisturbed(service);
    await service.untilReady();
  });

  it('that comes back empty is filled again from Kafka, which is said', async () => {
    const redis = await forThisTest(startRedis());
    const { service, send } = await running({ url: redis.url });
    await redis.stop('SIGKILL');
    await redis.start({ keepData: false });
    await send(traffic(640));
    await expectUndisturbed(service);
    await untilMetric(service, 'state_rebuilds_total', 3);
    await untilLogged(service, { msg: 'the saved state is gone; rebuilding it from what Kafka retains', from: 0 });
  });

  it('that goes back to an older snapshot is caught up from Kafka, which is said', async () => {
    const { service, send, openRedis, key, untilCommitted } = await running({});
    const redis = openRedis();
    const keys = ['state', 'reports', 'summaries'].map((table) => key(0, table));
    const snapshot = await redis.multi(keys.map((each) => ['dumpBuffer', each])).exec();
    await send(traffic(640, 1280));
    await untilCommitted();
    await redis.multi(keys.map((each, index) => ['restore', each, 0, snapshot[index][1], 'REPLACE'])).exec();
    await send(traffic(1280));
    await expectUndisturbed(service);
    await untilMetric(service, 'state_rebuilds_total', 1);
    await untilLogged(service, { msg: expect.stringContaining('older than it was'), partition: 0, from: 20 });
  });

  it('that is full refuses checkpoints whole, and takes them once there is room', async () => {
    const redis = await forThisTest(startRedis());
    const { service, send } = await running({ url: redis.url });
    await askRedis(redis.url, 'CONFIG SET maxmemory 1');
    await send(traffic(640));
    await untilNotReady(service, /OOM/);
    await askRedis(redis.url, 'CONFIG SET maxmemory 0');
    await expectUndisturbed(service);
  });

  it.each([
    ['crashes', (primary) => primary.stop('SIGKILL')],
    ['hangs', (primary) => primary.freeze()],
  ])('Sentinel is followed to the new primary when the old one %s', async (_, fail) => {
    const { name, sentinel, primary, replica } = await forThisTest(startRedisSentinel());
    const { service, send } = await running({ url: sentinel.url, mode: 'sentinel', masterName: name });
    await send(traffic(640, 1024));
    await fail(primary);
    await send(traffic(1024));
    await expectUndisturbed(service);
    await service.untilReady();
    expect((await askRedis(replica.url, 'ROLE'))[0]).toBe('master');
  });

  it('Cluster holds the partitions on several nodes, and one may crash and return', async () => {
    const { nodes } = await forThisTest(startRedisCluster());
    const { service, send } = await running({ url: nodes[0].url, mode: 'cluster' });
    const sizes = await Promise.all(nodes.map(({ url }) => askRedis(url, 'DBSIZE')));
    expect(sizes.filter((keys) => keys > 0).length).toBeGreaterThan(1);
    const holder = nodes[sizes.findIndex((keys) => keys > 0)];
    await holder.stop('SIGKILL');
    await send(traffic(640));
    await untilNotReady(service, /Redis/);
    await holder.start();
    await expectUndisturbed(service);
    await service.untilReady();
  });
});
