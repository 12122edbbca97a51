/**
 * V8 reserves 10 GB of addresses for each WebAssembly memory, unless it is told at its start to check bounds instead. So
 * under a limit on address space, such as `ulimit -v`, the command runs again in a child that is told so.
 */
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { addressLimit } from '../runtime/address-space.js';

const CHECK_BOUNDS = '--disable-wasm-trap-handler';

function checksBounds(): boolean {
  return [...process.execArgv, process.env.NODE_OPTIONS ?? ''].some((flags) => flags.includes(CHECK_BOUNDS));
}

async function runInChild(): Promise<void> {
  // glibc reserves 64 MB for each arena, and makes up to eight a core.
  const env = { MALLOC_ARENA_MAX: '2', ...process.env };
  const child = fork(process.argv[1], process.argv.slice(2), { execArgv: [...process.execArgv, CHECK_BOUNDS], env });
  for (const signal of ['SIGHUP', 'SIGINT', 'SIGTERM'] as const) process.on(signal, () => child.kill(signal));
  const [status] = (await once(child, 'exit')) as [number | null];
  process.exitCode = status ?? 1;
}

/** Calls `run`, in this process or in such a child. */
export function withinAddressSpace(run: () => Promise<void>): Promise<void> {
  if (addressLimit() === Infinity) return run();
  if (!checksBounds()) return process.allowedNodeEnvironmentFlags.has(CHECK_BOUNDS) ? runInChild() : run();
  // The child must not outlive a parent that was killed.
  process.once('disconnect', () => process.exit(1));
  process.channel?.unref();
  return run();
}
