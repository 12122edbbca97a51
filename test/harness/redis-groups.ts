import { makeCredentials } from './credentials.js';
import { eventually } from './eventually.js';
import { freePorts } from './free-port.js';
import { askRedis, startNode } from './redis.js';
import { onNewSite, type Site } from './site.js';

const HASH_SLOTS = 16_384;
const SYNC_AT_ONCE = 'repl-diskless-sync-delay 0';

async function untilSaid(node, command: string, pattern: RegExp) {
  await eventually(async () => {
    const answer = String(await node.ask(command));
    if (!pattern.test(answer)) throw new Error(`${command} at ${node.url} does not match ${pattern}: ${answer}`);
  });
}

/**
 * How a group's nodes are started. With ACL `rules` they speak only TLS, as localhost, and ask for a client certificate.
 * `tailcast` is then the user with those rules, and the nodes and the tests use another.
 */
async function nodeStarter(site: Site, rules: string | undefined, names?: string) {
  const credentials = rules === undefined ? undefined : await makeCredentials(names);
  if (credentials) {
    await site.write('server.pem', credentials.certificate);
    await site.write('server.key', credentials.key);
    await site.write('ca.pem', credentials.client.ca);
  }
  const { ca, username, password } = credentials?.client ?? {};
  const client = credentials
    ? { username: 'operator', password, tls: { ca, cert: credentials.certificate, key: credentials.key } }
    : {};
  const secured = (port: number, user = `${username} on >${password} ${rules}`) => [
    'port 0',
    `tls-port ${port}`,
    `tls-cert-file "${site.folder}/server.pem"`,
    `tls-key-file "${site.folder}/server.key"`,
    `tls-ca-cert-file "${site.folder}/ca.pem"`,
    'tls-replication yes',
    'user default off',
    `user operator on >${password} ~* &* +@all`,
    `user ${user}`,
  ];
  async function start(port: number, lines: string[], sentinelUser?: string) {
    const url = credentials ? `rediss://localhost:${port}` : `redis://127.0.0.1:${port}`;
    const own = sentinelUser
      ? []
      : [SYNC_AT_ONCE, ...(credentials ? ['masteruser operator', `masterauth ${password}`] : [])];
    const all = [...(credentials ? secured(port, sentinelUser) : []), ...own, ...lines];
    const node = await startNode(site, port, all, { url, client, flags: sentinelUser ? ['--sentinel'] : [] });
    return { ...node, ask: (command: string) => askRedis(url, command, client) };
  }
  return { start, access: credentials?.client };
}

/**
 * A primary, its replica and one sentinel. Stop the primary, and the replica is promoted. With `rules`, the sentinel's own
 * user is `watcher`, with `sentinelRules`.
 */
export async function startRedisSentinel(rules?: string, sentinelRules = '&* +@all') {
  const ports = await freePorts(3);
  const name = 'tailcast';
  return onNewSite('redis', { listens: ports }, async (site) => {
    const { start, access } = await nodeStarter(site, rules);
    const primary = await start(ports[0], []);
    const replica = await start(ports[1], [`replicaof 127.0.0.1 ${primary.port}`]);
    await untilSaid(replica, 'INFO replication', /master_link_status:up/);
    const watch = [
      `sentinel monitor ${name} 127.0.0.1 ${primary.port} 1`,
      `sentinel down-after-milliseconds ${name} 1000`,
      `sentinel failover-timeout ${name} 5000`,
      ...(access ? [`sentinel auth-user ${name} operator`, `sentinel auth-pass ${name} ${access.password}`] : []),
    ];
    const sentinel = await start(ports[2], watch, `watcher on >${access?.password}-watcher ${sentinelRules}`);
    await untilSaid(sentinel, `SENTINEL REPLICAS ${name}`, /master-link-status,ok/);
    const sentinels = [{ host: sentinel.host, port: sentinel.port }];
    return { name, sentinels, primary, replica, sentinel, ...access, close: site.close };
  });
}

/** Three primaries that share the hash slots evenly. With `rules`, their certificate holds a name and no address. */
export async function startRedisCluster(rules?: string) {
  const [ports, busPorts] = [await freePorts(4), await freePorts(4)];
  return onNewSite('redis', { listens: ports }, async (site) => {
    const { start, access } = await nodeStarter(site, rules, 'DNS:localhost');
    const byName = [
      'tls-cluster yes',
      'cluster-announce-hostname localhost',
      'cluster-preferred-endpoint-type hostname',
    ];
    const common = ['cluster-enabled yes', 'cluster-announce-ip 127.0.0.1', 'cluster-node-timeout 2000'];
    const join = async (index: number) => {
      const node = await start(ports[index], [...common, ...(access ? byName : []), `cluster-port ${busPorts[index]}`]);
      if (index > 0) await node.ask(`CLUSTER MEET 127.0.0.1 ${ports[0]} ${busPorts[0]}`);
      return node;
    };
    const nodes = [await join(0), await join(1), await join(2)];
    const firstSlot = (index: number) => Math.floor((HASH_SLOTS * index) / nodes.length);
    for (const [index, node] of nodes.entries())
      await node.ask(`CLUSTER ADDSLOTSRANGE ${firstSlot(index)} ${firstSlot(index + 1) - 1}`);
    for (const node of nodes) await untilSaid(node, 'CLUSTER INFO', /cluster_state:ok/);

    /** Gives one of the primaries a replica. */
    async function addReplica(primary) {
      const [replica, id] = [await join(3), await primary.ask('CLUSTER MYID')];
      await eventually(() => replica.ask(`CLUSTER REPLICATE ${id}`));
      await untilSaid(replica, 'INFO replication', /master_link_status:up/);
      for (const node of nodes) await untilSaid(node, 'CLUSTER NODES', new RegExp(`slave ${id}`));
      return replica;
    }
    return { seeds: nodes.map(({ host, port }) => ({ host, port })), nodes, addReplica, ...access, close: site.close };
  });
}
