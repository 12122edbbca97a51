import { spawn } from 'node:child_process';
import { mkdtempSync } from 'node:fs';
import { rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { RunningMean, Site } from './site.js';

const OUTPUT_KEPT = 8000;

/**
 * Runs a shell command when this process ends in any way, SIGKILL included: the shell waits on a pipe that only
 * this process holds. It is detached, or Ctrl-C would end it first. Gives a function that calls it off.
 */
function afterOurExit(script: string, argument: string) {
  const watcher = spawn('/bin/sh', ['-c', `read -r _; ${script}`, argument], {
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  watcher.unref();
  return () => watcher.kill('SIGKILL');
}

/** A folder that is removed by `discard`, or else when this process ends. */
export function throwawayFolder(label: string) {
  const folder = mkdtempSync(join(tmpdir(), `tailcast-${label}-`));
  const callOff = afterOurExit('sleep 1; rm -rf "$0"', folder);
  return { folder, discard: () => rm(folder, { recursive: true, force: true }).then(callOff) };
}

function runIn(folder: string, [file, ...args]: string[]): RunningMean {
  const child = spawn(file, args, { cwd: folder, detached: true, stdio: ['ignore', 'pipe', 'pipe'] });
  if (child.pid) child.once('exit', afterOurExit('kill -s KILL "$0"', String(child.pid)));
  let output = '';
  const keep = (text: unknown) => (output = (output + text).slice(-OUTPUT_KEPT));
  child.on('error', keep);
  child.stdout.on('data', keep);
  child.stderr.on('data', keep);
  return {
    exited: new Promise((resolve) => child.once('close', (status) => resolve({ status, output }))),
    signal: async (name) => void child.kill(name),
  };
}

export function openLocalSite(label: string, installed: string): Site {
  const { folder, discard } = throwawayFolder(label);
  const started: RunningMean[] = [];
  return {
    installed,
    folder,
    bind: '127.0.0.1',
    testHost: '127.0.0.1',
    write: (name, content) => writeFile(join(folder, name), content),
    remove: (name) => rm(join(folder, name), { recursive: true, force: true }),
    run(command) {
      const running = runIn(folder, command);
      started.push(running);
      return running;
    },
    async close() {
      await Promise.all(started.map((running) => running.signal('SIGKILL').then(() => running.exited)));
      await discard();
    },
  };
}
