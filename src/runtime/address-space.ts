/** A limit on address space, as `ulimit -v` sets one. V8 ends the whole process when a thread finds no room. */
import { existsSync, readFileSync } from 'node:fs';
import { InputError } from '../units/input-error.js';

const MB = 2 ** 20;
/** By default each thread reserves 512 MB for its compiled code, and uses about 10. */
export const THREAD_LIMITS = { codeRangeSizeMb: 64 };
/** What the main thread's links may come to take, and a worker with its heap and its allocator's arena. */
const [MAIN_BYTES, WORKER_BYTES] = [768 * MB, 512 * MB];

function numberIn(file: string, pattern: RegExp): number {
  return Number(existsSync(file) ? pattern.exec(readFileSync(file, 'utf8'))?.[1] : undefined);
}

/** In bytes; Infinity with none. */
export function addressLimit(): number {
  return numberIn('/proc/self/limits', /^Max address space +(\d+)/m) || Infinity;
}

/** How many workers there is room for. Throws if there is none for the service itself. */
export function roomForWorkers(): number {
  const needed = (1024 * numberIn('/proc/self/status', /^VmSize:\s+(\d+)/m) || 0) + MAIN_BYTES;
  if (needed <= addressLimit()) return Math.floor((addressLimit() - needed) / WORKER_BYTES);
  throw new InputError(`the limit on address space (ulimit -v) is too low; allow ${Math.ceil(needed / MB)} MB or more`);
}
