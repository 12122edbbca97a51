import { cpSync, existsSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, test } from 'vitest';
import { IMAGE, pathOf, read, STAGES } from '../deploy/files.js';
import { freePort } from '../harness/free-port.js';
import { scratchFolder } from '../support/scratch.js';
import { expectDemo, shell } from './outside.js';

const WORKDIR = '/app';
const IN_CONTEXT = read('.dockerignore').match(/(?<=^!).*/gm);

/** Does a stage's COPY and RUN steps in a folder that stands for its working directory. */
async function runStage(steps, earlier) {
  const folder = scratchFolder();
  for (const [instruction, text] of steps) {
    if (instruction === 'WORKDIR') expect(text).toBe(WORKDIR);
    if (instruction === 'RUN') await shell(folder, text);
    if (instruction !== 'COPY') continue;
    const sources = text.split(' ').filter((word) => !word.startsWith('--'));
    const target = sources.pop();
    const staged = text.startsWith('--from=');
    if (!staged) expect(IN_CONTEXT).toEqual(expect.arrayContaining(sources));
    for (const path of sources.map((source) => (staged ? source.replace(WORKDIR, earlier) : pathOf(source)))) {
      const name = target.endsWith('/') && statSync(path).isFile() ? basename(path) : '';
      cpSync(path, join(folder, target, name), { recursive: true, verbatimSymlinks: true });
    }
  }
  return folder;
}

test("the Dockerfile's steps give a service that runs without the source or the compiler", async () => {
  const app = await runStage(STAGES[1], await runStage(STAGES[0]));
  expect(['src', 'node_modules/typescript'].filter((path) => existsSync(join(app, path)))).toEqual([]);
  const port = await freePort();
  const env = { ...IMAGE.env, TAILCAST_HTTP_HOST: '127.0.0.1', TAILCAST_HTTP_PORT: String(port) };
  const command = [...IMAGE.entrypoint.map((word) => word.replace(WORKDIR, app)), ...IMAGE.command, '--demo'];
  await expectDemo(command, { cwd: app, env }, port);
});
