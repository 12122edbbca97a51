import { isDeepStrictEqual } from 'node:util';
import type { Config } from './schema.js';

/** What a running service reads afresh at each use. All else has gone into connections, sockets and threads. */
const RELOADABLE = [
  'defaults',
  'links',
  'groups',
  'refreshEvery',
  'expireAfter',
  'maxLinks',
  'maxCatchUpSlots',
  'logLevel',
  'metrics',
];

/** Copies into `config` what can change while it runs. Gives the keys that changed, and those that take a restart. */
export function reloadConfig(config: Config, next: Config): { changed: string[]; needRestart: string[] } {
  const keys = Object.keys({ ...config, ...next }) as (keyof Config)[];
  const differing = keys.filter((key) => !isDeepStrictEqual(config[key], next[key]));
  const changed = differing.filter((key) => RELOADABLE.includes(key));
  Object.assign(config, Object.fromEntries(changed.map((key) => [key, next[key]])));
  return { changed, needRestart: differing.filter((key) => !changed.includes(key)) };
}
