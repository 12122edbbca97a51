import { availableParallelism } from 'node:os';
import { setImmediate as yieldToIo } from 'node:timers/promises';
import { Piscina } from 'piscina';
import { mergeMap, Subject } from 'rxjs';
import { assess } from '../../forecast/assess.js';
import type { Assessor } from '../../pipeline/forecast-each.js';
import { serialQueue } from '../../runtime/timing.js';

export interface Pool {
  assessor: Assessor;
  /** For a caller that someone is waiting on. Its jobs pass those of `assessor` that no worker has yet. */
  urgent: Assessor;
  /** How many jobs at once keep every worker busy. */
  capacity: number;
  close: () => Promise<void>;
}

/** A container often sees all its host's cores while it may use only a few. */
const MOST_DEFAULT_WORKERS = 8;
/** A second job at hand keeps a worker busy while this thread is. */
const JOBS_A_WORKER = 2;
/** On a full machine, workers give way to the main thread. Only Linux keeps a niceness for each thread. */
const NICENESS = process.platform === 'linux' ? 5 : 0;

/** Hands `assessor` at most this many jobs at once, in order. */
function limited(assessor: Assessor, most: number): Assessor {
  const starts$ = new Subject<() => Promise<void>>();
  starts$.pipe(mergeMap((start) => start(), most)).subscribe();
  return (job) => new Promise((resolve, reject) => starts$.next(() => assessor(job).then(resolve, reject)));
}

/** Fits on worker threads, so that heartbeats and the API never wait for one. With none, on this thread. */
export function startPool(workers = Math.min(availableParallelism(), MOST_DEFAULT_WORKERS)): Pool {
  if (workers === 0) {
    const enqueue = serialQueue();
    const urgent: Assessor = (job) => enqueue(() => yieldToIo(job).then(assess));
    return { assessor: limited(urgent, 1), urgent, capacity: 1, close: () => Promise.resolve() };
  }
  const pool = new Piscina<Parameters<Assessor>[0], Awaited<ReturnType<Assessor>>>({
    filename: new URL('./assess-worker.js', import.meta.url).href,
    minThreads: 1,
    maxThreads: workers,
    idleTimeout: Infinity,
    concurrentTasksPerWorker: JOBS_A_WORKER,
    niceIncrement: NICENESS,
  });
  const urgent: Assessor = (job) => pool.run(job);
  const capacity = JOBS_A_WORKER * workers;
  return { assessor: limited(urgent, capacity), urgent, capacity, close: () => pool.destroy() };
}
