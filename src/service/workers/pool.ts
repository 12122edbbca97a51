import { availableParallelism } from 'node:os';
import { setImmediate as yieldToIo } from 'node:timers/promises';
import { Piscina } from 'piscina';
import { assess } from '../../forecast/assess.js';
import type { Assessor } from '../../pipeline/forecast-each.js';
import { inTurn } from '../timing.js';

export interface Pool {
  assessor: Assessor;
  close: () => Promise<void>;
}

/** A container often sees all its host's cores while it may use only a few. */
const MOST_DEFAULT_WORKERS = 8;

/** Fits on worker threads, so that heartbeats and the API never wait for one. With none, on this thread. */
export function startPool(workers = Math.min(availableParallelism(), MOST_DEFAULT_WORKERS)): Pool {
  if (workers === 0) {
    const turn = inTurn();
    return { assessor: (job) => turn(() => yieldToIo(job).then(assess)), close: () => Promise.resolve() };
  }
  const pool = new Piscina<Parameters<Assessor>[0], Awaited<ReturnType<Assessor>>>({
    filename: new URL('./assess-worker.js', import.meta.url).href,
    minThreads: 1,
    maxThreads: workers,
    idleTimeout: Infinity,
    // A second job at hand keeps a worker busy while this thread is.
    concurrentTasksPerWorker: 2,
  });
  return { assessor: (job) => pool.run(job), close: () => pool.destroy() };
}
