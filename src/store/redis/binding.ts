import type { TopicBinding } from '../store.js';
import type { RedisClient } from './connect.js';

/**
 * ARGV is the cluster, the topic's id, whether to record them, then the brokers. Gives the cluster and brokers of another
 * deployment, or nothing. Clusters made from one image or file share an id, so a new topic must also share a broker.
 */
const BIND = `
if redis.call('TYPE', KEYS[1]).ok == 'hash' then
  local cluster, topic, brokers = unpack(redis.call('HMGET', KEYS[1], 'cluster', 'topic', 'brokers'))
  local same = topic == ARGV[2] or topic == '' or ARGV[2] == ''
  for at = 4, #ARGV do same = same or string.find(',' .. (brokers or '') .. ',', ',' .. ARGV[at] .. ',', 1, true) end
  if cluster and (cluster ~= ARGV[1] or not same) then return { cluster, brokers } end
elseif ARGV[3] == 'record' then
  redis.call('DEL', KEYS[1])
end
if ARGV[3] == 'record' then
  redis.call('HSET', KEYS[1], 'cluster', ARGV[1], 'topic', ARGV[2], 'brokers', table.concat(ARGV, ',', 4))
end`;

/** Why the keys under `namespace` may not be used with this topic, if they may not. `record` binds them to it. */
export async function bindingConflict(
  redis: RedisClient,
  namespace: string,
  { cluster, id = '', brokers }: TopicBinding,
  action: 'record' | 'look',
): Promise<string | undefined> {
  const key = `${namespace}:kafka`;
  const other = (await redis.call('eval', [BIND, 1, key, cluster, id, action, ...brokers])) as string[] | null;
  if (!other) return undefined;
  return (
    `the Redis keys under the prefix ${namespace} belong to the Kafka cluster ${other[0]} at ${other[1]}, and this is ` +
    `${cluster} at ${brokers.join(',')}. Give each deployment its own redis.prefix. If this one has moved to a new ` +
    `cluster, delete the key ${key}`
  );
}
