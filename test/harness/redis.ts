import { Redis, type RedisOptions } from 'ioredis';
import { makeCredentials } from './credentials.js';
import { freePort } from './free-port.js';
import { startServer } from './server.js';
import { onNewSite, type Site } from './site.js';

/** Sends one command on a connection of its own. Arguments are split at spaces. */
export async function askRedis(url: string, command: string, options: RedisOptions = {}) {
  const redis = new Redis(url, { retryStrategy: null, commandTimeout: 10_000, disconnectTimeout: 0, ...options });
  redis.on('error', () => {});
  const [name, ...args] = command.split(' ');
  try {
    return await redis.call(name, ...args);
  } finally {
    redis.disconnect();
  }
}

interface NodeOptions {
  url?: string;
  client?: RedisOptions;
  flags?: string[];
}

/** One Redis process, with `lines` added to its config. Its append-only file keeps each answered write over a crash. */
export async function startNode(site: Site, port: number, lines: string[], options: NodeOptions = {}) {
  const { url = `redis://127.0.0.1:${port}`, client, flags = [] } = options;
  const folder = `${site.folder}/${port}`;
  const common = [`port ${port}`, `bind ${site.bind}`, 'protected-mode no', `dir "${folder}"`];
  const server = await startServer(site, {
    command: [site.installed, `${folder}/redis.conf`, ...flags],
    async reset() {
      await site.remove(`${port}`);
      await site.run(['mkdir', folder]).exited;
      await site.write(`${port}/redis.conf`, [...common, 'save ""', 'appendonly yes', ...lines, ''].join('\n'));
    },
    probe: () => askRedis(url, 'PING', client),
  });
  return { ...server, host: '127.0.0.1', port, url };
}

/** A private Redis. `lines` are added to its redis.conf. */
export async function startRedis(lines: string[] = []) {
  const port = await freePort();
  return onNewSite('redis', { listens: [port] }, async (site) => ({
    ...(await startNode(site, port, lines)),
    close: site.close,
  }));
}

/** A private Redis that speaks only TLS, to one user with these ACL rules. Its `url` holds no secret. */
export async function startSecureRedis(rules = '~* &* +@all -@admin') {
  const port = await freePort();
  const { certificate, key, client } = await makeCredentials();
  const { username, password, ca } = client;
  return onNewSite('redis', { listens: [port] }, async (site) => {
    await site.write('server.pem', certificate);
    await site.write('server.key', key);
    const lines = [
      'port 0',
      `tls-port ${port}`,
      `tls-cert-file "${site.folder}/server.pem"`,
      `tls-key-file "${site.folder}/server.key"`,
      'tls-auth-clients no',
      'user default off',
      `user ${username} on >${password} ${rules} +ping`,
    ];
    const access = { url: `rediss://127.0.0.1:${port}`, client: { username, password, tls: { ca } } };
    return { ...(await startNode(site, port, lines, access)), ...client, close: site.close };
  });
}
