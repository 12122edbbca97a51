import { eventually } from './eventually.js';
import { freePorts } from './free-port.js';
import { askRedis, startNode } from './redis.js';
import { onNewSite } from './site.js';

const HASH_SLOTS = 16_384;

async function untilSaid(url: string, command: string, pattern: RegExp) {
  await eventually(async () => {
    const answer = String(await askRedis(url, command));
    if (!pattern.test(answer)) throw new Error(`${command} at ${url} does not match ${pattern}: ${answer}`);
  });
}

/** A primary, its replica and one sentinel. Stop the primary, and the replica is promoted. */
export async function startRedisSentinel() {
  const ports = await freePorts(3);
  const name = 'tailcast';
  return onNewSite('redis', { listens: ports }, async (site) => {
    const syncAtOnce = 'repl-diskless-sync-delay 0';
    const primary = await startNode(site, ports[0], [syncAtOnce]);
    const replica = await startNode(site, ports[1], [syncAtOnce, `replicaof 127.0.0.1 ${primary.port}`]);
    await untilSaid(replica.url, 'INFO replication', /master_link_status:up/);
    const watch = [
      `sentinel monitor ${name} 127.0.0.1 ${primary.port} 1`,
      `sentinel down-after-milliseconds ${name} 1000`,
      `sentinel failover-timeout ${name} 5000`,
    ];
    const sentinel = await startNode(site, ports[2], watch, { flags: ['--sentinel'] });
    await untilSaid(sentinel.url, `SENTINEL REPLICAS ${name}`, /master-link-status,ok/);
    const sentinels = [{ host: sentinel.host, port: sentinel.port }];
    return { name, sentinels, primary, replica, sentinel, close: site.close };
  });
}

/** Three primaries that share the hash slots evenly, with no replicas. */
export async function startRedisCluster() {
  const [ports, busPorts] = [await freePorts(3), await freePorts(3)];
  return onNewSite('redis', { listens: ports }, async (site) => {
    const common = ['cluster-enabled yes', 'cluster-announce-ip 127.0.0.1', 'cluster-node-timeout 3000'];
    const nodes = await Promise.all(
      ports.map((port, index) => startNode(site, port, [...common, `cluster-port ${busPorts[index]}`])),
    );
    const firstSlot = (index: number) => Math.floor((HASH_SLOTS * index) / nodes.length);
    for (const [index, { url }] of nodes.entries()) {
      await askRedis(url, `CLUSTER ADDSLOTSRANGE ${firstSlot(index)} ${firstSlot(index + 1) - 1}`);
      if (index > 0) await askRedis(url, `CLUSTER MEET 127.0.0.1 ${ports[0]} ${busPorts[0]}`);
    }
    for (const { url } of nodes) await untilSaid(url, 'CLUSTER INFO', /cluster_state:ok/);
    return { seeds: nodes.map(({ host, port }) => ({ host, port })), nodes, close: site.close };
  });
}
