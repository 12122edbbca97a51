import { readFileSync } from 'node:fs';
import { InputError, messageOf } from '../units/input-error.js';
import type { Secrets } from './schema.js';

/** No `TAILCAST_PORT`: Kubernetes sets that itself, to a URL, beside a Service named tailcast. */
const OVERRIDES: Record<string, string[]> = {
  TAILCAST_HTTP_HOST: ['http', 'host'],
  TAILCAST_HTTP_PORT: ['http', 'port'],
  TAILCAST_KAFKA_BROKERS: ['kafka', 'brokers'],
  TAILCAST_KAFKA_TOPIC: ['kafka', 'topic'],
  TAILCAST_KAFKA_GROUP: ['kafka', 'group'],
  TAILCAST_REDIS_URL: ['redis', 'url'],
  TAILCAST_REDIS_PREFIX: ['redis', 'prefix'],
  TAILCAST_PROMETHEUS_USERNAME: ['prometheus', 'username'],
  TAILCAST_PROMETHEUS_TENANT: ['prometheus', 'tenant'],
  TAILCAST_LOG_LEVEL: ['logLevel'],
};

/** Reads a file that the setting `name` points to. */
export function readNamedFile(name: string, path: string): Buffer {
  try {
    return readFileSync(path);
  } catch (error) {
    throw new InputError(`${name}: ${messageOf(error)}`);
  }
}

/** An empty variable counts as unset, as compose files leave them. */
export function overrides(env: NodeJS.ProcessEnv): { name: string; path: string[]; value: string }[] {
  return Object.entries(OVERRIDES).flatMap(([name, path]) => (env[name] ? [{ name, path, value: env[name] }] : []));
}

function secret(env: NodeJS.ProcessEnv, name: string): string | undefined {
  const file = env[`${name}_FILE`];
  if (!file) return env[name] || undefined;
  if (env[name]) throw new InputError(`set only one of ${name} and ${name}_FILE`);
  const value = readNamedFile(`${name}_FILE`, file).toString().trim();
  if (value === '') throw new InputError(`${name}_FILE: ${file} is empty`);
  return value;
}

export function readSecrets(env: NodeJS.ProcessEnv): Secrets {
  return {
    token: secret(env, 'TAILCAST_TOKEN'),
    readToken: secret(env, 'TAILCAST_READ_TOKEN'),
    kafkaPassword: secret(env, 'TAILCAST_KAFKA_PASSWORD'),
    redisPassword: secret(env, 'TAILCAST_REDIS_PASSWORD'),
    sentinelPassword: secret(env, 'TAILCAST_SENTINEL_PASSWORD'),
    prometheusToken: secret(env, 'TAILCAST_PROMETHEUS_TOKEN'),
    prometheusPassword: secret(env, 'TAILCAST_PROMETHEUS_PASSWORD'),
  };
}
