import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { pathOf } from '../deploy/files.js';
import { eventually } from '../harness/eventually.js';
import { run } from '../harness/programs.js';
import { scratchFolder } from '../support/scratch.js';

/** A new user's environment: none of tailcast's settings or the test runner's, and none of the checkout's programs. */
const inherited = Object.entries(process.env).filter(
  ([name]) => !/^(TAILCAST_|NODE_ENV$|GIT_|npm_(?!config))/.test(name),
);
export const ENV = {
  ...Object.fromEntries(inherited),
  PATH: process.env.PATH.split(':')
    .filter((folder) => !folder.includes('node_modules/.bin'))
    .join(':'),
  npm_config_prefer_offline: 'true',
  npm_config_audit: 'false',
};

/** Runs a shell line, and gives its output. */
export async function shell(cwd, line) {
  const { stdout } = await run('sh', ['-ec', line], { cwd, env: ENV }).catch((error) => {
    throw new Error(`${error.message}\n${error.stdout}`);
  });
  return stdout;
}

/** A copy of the files that git does not ignore. Packing or installing in the checkout would rebuild its dist/. */
export async function copyOfCheckout() {
  const folder = scratchFolder();
  const listing = await shell(pathOf('.'), 'git ls-files -z --cached --others --exclude-standard');
  for (const file of listing.split('\0').filter((file) => file && existsSync(pathOf(file)))) {
    cpSync(pathOf(file), join(folder, file));
  }
  return folder;
}

/** Runs a command that serves the demo on loopback at `port`, until it has a forecast and its page; then stops it. */
export async function expectDemo([file, ...args], { cwd, env = {} }, port) {
  const child = spawn(file, args, { cwd, env: { ...ENV, ...env }, stdio: ['ignore', 'ignore', 'inherit'] });
  const exited = once(child, 'exit');
  onTestFinished(() => (child.kill('SIGKILL'), exited));
  const get = async (path) => (await fetch(`http://127.0.0.1:${port}${path}`)).text();
  const forecast = /^tailcast_queue_overflow_probability{link="demo/m;
  await eventually(async () => expect(await get('/metrics')).toMatch(forecast), { interval: 500, timeout: 180_000 });
  expect(await get('/')).toContain('uPlot');
  child.kill('SIGTERM');
  expect(await exited).toEqual([0, null]);
}
