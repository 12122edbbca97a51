import type { Config } from '../../config/schema.js';
import { inspectRedis, type RedisFacts } from '../../store/redis/inspect.js';
import { evictionPolicy, type ServerInfo } from '../../store/redis/server-info.js';
import { FORMAT_VERSION } from '../../store/store.js';
import { formatDuration } from '../../units/format.js';
import { InputError, messageOf } from '../../units/input-error.js';
import { MOST_CLOCK_SKEW_MS, note, problem, type Finding } from './finding.js';

function eviction(info: ServerInfo): Finding[] {
  const policy = evictionPolicy(info);
  if (!info.maxmemory_policy)
    return [note('eviction', 'Redis does not give its maxmemory-policy; see that it never evicts')];
  if (!policy) return [];
  const admission = Number(info.evicted_keys) > 0 ? 'It has evicted keys, so' : 'Once it has evicted a key,';
  const message = `Redis may evict reservations and history under maxmemory-policy ${policy}; set it to noeviction`;
  return [problem('eviction', `${message}. ${admission} nothing is admitted`)];
}

function clock({ server_time_usec }: ServerInfo, { from, to }: RedisFacts['asked']): Finding[] {
  const theirs = Number(server_time_usec) / 1000;
  const skew = Math.max(from - theirs, theirs - to);
  if (!(skew > MOST_CLOCK_SKEW_MS)) return [];
  const side = theirs > to ? 'behind' : 'ahead of';
  return [problem('clock', `this host's clock is ${formatDuration(skew / 1000)} ${side} Redis's; set both by NTP`)];
}

function commands({ refused }: RedisFacts): Finding[] {
  if (refused.size === 0) return [];
  const denied = [...refused].filter(([, error]) => /NOPERM.*command/.test(error)).map(([name]) => `+${name}`);
  if (denied.length > 0)
    return [problem('rights', `the Redis user lacks commands; add ${denied.join(' ')} to its ACL`)];
  const [error] = refused.values();
  return error.includes('NOPERM')
    ? [problem('rights', `the Redis user may not use the keys under redis.prefix: ${error}`)]
    : [problem('connection', `Redis cannot be written to: ${error}`)];
}

function state({ conflict, version }: RedisFacts): Finding[] {
  if (conflict) return [problem('state', conflict)];
  if (version <= FORMAT_VERSION) return [];
  return [
    problem(
      'state',
      `the saved state is in format version ${version}; run a newer tailcast, or set another redis.prefix`,
    ),
  ];
}

export async function checkRedis(config: Config, topic: Parameters<typeof inspectRedis>[1]): Promise<Finding[]> {
  try {
    const facts = await inspectRedis(config, topic);
    if (!facts)
      return [note('state', 'no Redis is configured, so state lasts as long as the process; run one replica')];
    const servers = facts.servers.flatMap((info) => [...eviction(info), ...clock(info, facts.asked)]);
    if (facts.servers.length === 0)
      servers.push(problem('rights', 'Redis does not answer INFO, so eviction would go unseen; add +info to the ACL'));
    return [...commands(facts), ...servers, ...state(facts)];
  } catch (error) {
    if (error instanceof InputError) return [problem('config', error.message)];
    return [problem('connection', `cannot use Redis: ${messageOf(error)}`)];
  }
}
