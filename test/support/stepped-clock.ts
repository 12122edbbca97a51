import { writeFileSync } from 'node:fs';
import { scratchFile } from './scratch.js';

/** Sets the host's clock as a child process sees it: `env` preloads a `Date` that SIGUSR2 moves. Timers run on. */
export function steppedClock() {
  const file = scratchFile('offset', '0');
  const shim = `import { readFileSync } from 'node:fs';
    let offset = 0;
    process.on('SIGUSR2', () => (offset = Number(readFileSync(${JSON.stringify(file)}))));
    const now = ((real) => () => real() + offset)(Date.now);
    globalThis.Date = new Proxy(Object.assign(Date, { now }), {
      construct: (Real, args, target) => Reflect.construct(Real, args.length > 0 ? args : [now()], target),
    });`;
  return {
    env: { NODE_OPTIONS: `--import=${scratchFile('clock.mjs', shim)}` },
    setOffset: (child, ms) => (writeFileSync(file, String(ms)), child.kill('SIGUSR2')),
  };
}
