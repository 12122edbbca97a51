import { writeFileSync } from 'node:fs';
import { onTestFinished } from 'vitest';
import { stringify } from 'yaml';
import { spawnTailcast } from './cli.js';
import { scratchFile } from './scratch.js';

/** Runs a command that logs JSON lines, with this config, until it is stopped or the test ends. */
export function startDaemon(args, config, env = {}) {
  const file = scratchFile('tailcast.yaml', stringify(config));
  const { child, output, exited } = spawnTailcast([args[0], '--config', file, ...args.slice(1)], env);
  const stop = (signal = 'SIGTERM') => (child.kill(signal), exited);
  onTestFinished(() => stop('SIGKILL'));
  const logs = () =>
    output.stdout
      .split('\n')
      .slice(0, -1)
      .map((line) => JSON.parse(line));
  /** Rewrites the config file with these changes, and sends SIGHUP. */
  const reload = (changes) => (writeFileSync(file, stringify({ ...config, ...changes })), child.kill('SIGHUP'));
  return { child, output, exited, stop, logs, reload };
}
