import { Cluster } from 'ioredis';
import { Unavailable } from '../../runtime/errors.js';
import type { RedisClient } from './connect.js';

export type ServerInfo = Partial<Record<string, string>>;

/** These sections of INFO, from each primary that gives them. */
export async function serverInfo(redis: RedisClient, sections: string[]): Promise<ServerInfo[]> {
  const servers = redis instanceof Cluster ? redis.nodes('master') : [redis];
  // Before Redis 7, INFO takes one section.
  const answers = await Promise.allSettled(
    servers.map((server) => Promise.all(sections.map((section) => server.info(section)))),
  );
  return answers
    .filter((answer) => answer.status === 'fulfilled')
    .map(({ value }) => [...value.join('\n').matchAll(/^(\w+):(.*?)\r?$/gm)])
    .map((lines) => Object.fromEntries(lines.map(([, name, value]) => [name, value])));
}

/** The server's policy, if it is one that evicts. Reservations expire, so the volatile policies take them too. */
export function evictionPolicy({ maxmemory_policy: policy }: ServerInfo): string | undefined {
  return policy === 'noeviction' ? undefined : policy;
}

/** An evicted reservation leaves no trace, and its headroom would be given out again. */
export function refuseAfterEviction(infos: ServerInfo[]): void {
  for (const info of infos) {
    const policy = evictionPolicy(info);
    if (policy && Number(info.evicted_keys) > 0) {
      throw new Unavailable(
        `Redis has evicted keys under maxmemory-policy ${policy}, and reservations may be among them; set it to noeviction`,
      );
    }
  }
}
