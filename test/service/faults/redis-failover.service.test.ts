import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { describe, expect, it, onTestFinished } from 'vitest';
import { askRedis } from '../../harness/redis.js';
import { eventually, lacks, startRedis, startRedisCluster, startRedisSentinel } from '../../harness/services.js';
import { askAdmission, deploy, expectUndisturbed, forThisTest, LEAST_ACL, LINKS, traffic } from './deployment.js';
import { untilCounted, untilLogged } from './deployment.js';

/** As docs/operations.md gives them. */
const CLUSTER_ACL = `${LEAST_ACL} +cluster|slots +cluster|info +asking`;
const SENTINEL_ACL = '&* +sentinel|get-master-addr-by-name +sentinel|sentinels +subscribe';

/** A replica that has saved the first 640 slots. */
async function running(redis, env = {}) {
  const deployment = await deploy({ redis });
  const service = await deployment.start({}, { env });
  await deployment.send(traffic(0, 640));
  await untilCounted(service, 640);
  return { ...deployment, service };
}

const loginTo = ({ url }, { username, caFile, certFile, keyFile }) => ({
  url: url.replace('//', `//${username}@`),
  tls: { caFile, certFile, keyFile },
});

describe.skipIf(await lacks('kafka', 'redis', 'openssl'))('Redis', () => {
  it('behind one address is followed from a demoted primary to the new one', async () => {
    const first = await forThisTest(startRedis(['repl-diskless-sync-delay 0']));
    const second = await forThisTest(startRedis());
    let primary = first;
    // As a managed service's endpoint: open connections stay where they are.
    const endpoint = createServer((client) => {
      const server = connect(primary.port, '127.0.0.1').on('error', () => {});
      client
        .on('error', () => {})
        .pipe(server)
        .pipe(client);
    });
    await once(endpoint.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void endpoint.close());
    const { service, send } = await running({ url: `redis://127.0.0.1:${endpoint.address().port}/0` });
    primary = second;
    await askRedis(first.url, `REPLICAOF 127.0.0.1 ${second.port}`);
    await send(traffic(640));
    await expectUndisturbed(service);
    expect(await askRedis(second.url, 'DBSIZE')).toBeGreaterThan(0);
  });

  it("Sentinel fails over with TLS, client certificates, and a user of the sentinel's own", async () => {
    const group = await forThisTest(startRedisSentinel(LEAST_ACL, SENTINEL_ACL));
    const env = { TAILCAST_REDIS_PASSWORD: group.password, TAILCAST_SENTINEL_PASSWORD: `${group.password}-watcher` };
    const redis = {
      ...loginTo(group.sentinel, group),
      mode: 'sentinel',
      masterName: group.name,
      sentinelUsername: 'watcher',
    };
    const { service, send, check } = await running(redis, env);
    await group.primary.stop('SIGKILL');
    await send(traffic(640));
    await expectUndisturbed(service);
    expect((await check({}, env)).problems).toEqual([]);
  });

  it('Cluster fails over from a primary that hangs, with TLS by name and the least ACL', async () => {
    const cluster = await forThisTest(startRedisCluster(CLUSTER_ACL));
    const env = { TAILCAST_REDIS_PASSWORD: cluster.password };
    const { service, send, check } = await running({ ...loginTo(cluster.nodes[0], cluster), mode: 'cluster' }, env);
    expect((await check({}, env)).problems).toEqual([]);
    const keys = await Promise.all(cluster.nodes.map((node) => node.ask('KEYS *:state')));
    const holder = cluster.nodes[keys.findIndex(({ length }) => length > 0)];
    const replica = await cluster.addReplica(holder);
    await holder.freeze();
    await send(traffic(640));
    await expectUndisturbed(service);
    await service.untilReady();
    expect((await replica.ask('ROLE'))[0]).toBe('master');
  });

  it('that has evicted a reservation admits nothing more', async () => {
    const { url } = await forThisTest(startRedis(['maxmemory-policy volatile-lru']));
    const { service, send } = await running({ url });
    await untilLogged(service, { level: 'warn', check: 'eviction' });
    await send(traffic(640));
    await expectUndisturbed(service);
    const ask = async () => (await askAdmission(service, LINKS[0], { rate: '0.1/slot' })).body;
    expect((await ask()).code).toBe('fits');
    await askRedis(url, 'CONFIG SET maxmemory 1');
    await eventually(async () => (await askRedis(url, 'KEYS *:reservations:*')).length === 0);
    await askRedis(url, 'CONFIG SET maxmemory 0');
    expect(await ask()).toMatchObject({
      admit: false,
      code: 'unavailable',
      reason: expect.stringContaining('evicted'),
    });
  });
});
