import { availableParallelism } from 'node:os';
import { setImmediate as yieldToIo } from 'node:timers/promises';
import { Piscina } from 'piscina';
import type { ReportResult } from '../../pipeline/report.js';
import { roomForWorkers, THREAD_LIMITS } from '../../runtime/address-space.js';
import type { Logger } from '../../runtime/log.js';
import { serialQueue } from '../../runtime/timing.js';
import packReport, { type PackedReport, type PackJob } from './pack-report.js';

export interface Pool {
  /** It takes the job's counts and counters, which the caller can no longer read. */
  reporter: (job: PackJob) => Promise<ReportResult<PackedReport>>;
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

function buffersOf({ counts, port }: PackJob): ArrayBuffer[] {
  return [counts, ...Object.values({ ...port?.counters })].flatMap((values) =>
    values ? [values.buffer as ArrayBuffer] : [],
  );
}

/** Fits on worker threads, so that heartbeats and the API never wait for one. With none, on this thread. */
export function startPool(log: Logger, wanted = Math.min(availableParallelism(), MOST_DEFAULT_WORKERS)): Pool {
  const workers = Math.min(wanted, roomForWorkers());
  if (workers < wanted) log.warn({ workers, wanted }, 'the limit on address space leaves room for fewer workers');
  if (workers === 0) {
    const enqueue = serialQueue();
    const reporter: Pool['reporter'] = (job) => enqueue(() => yieldToIo(job).then(packReport));
    return { reporter, capacity: 1, close: () => Promise.resolve() };
  }
  const pool = new Piscina<PackJob, ReportResult<PackedReport>>({
    filename: new URL('./pack-report.js', import.meta.url).href,
    minThreads: 1,
    maxThreads: workers,
    idleTimeout: Infinity,
    concurrentTasksPerWorker: JOBS_A_WORKER,
    niceIncrement: NICENESS,
    resourceLimits: THREAD_LIMITS,
  });
  // A copy of each window left here as garbage would bring on a full collection every few seconds.
  const reporter: Pool['reporter'] = (job) => pool.run(job, { transferList: buffersOf(job) });
  return { reporter, capacity: JOBS_A_WORKER * workers, close: () => pool.destroy() };
}
