// Stands in for a host's other guests: a thread for each core, which spins for a share of the time.
import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';

/** Each thread spins while this process has had less than its share, so a busy machine cannot shorten it. */
const SPIN = `
  const { workerData: cores } = require('node:worker_threads');
  const used = () => Object.values(process.cpuUsage()).reduce((total, part) => total + part) / 1000;
  const [began, before, never] = [performance.now(), used(), new Int32Array(new SharedArrayBuffer(4))];
  for (;;) if (used() - before > cores * (performance.now() - began)) Atomics.wait(never, 0, 0, 10);`;

const cores = availableParallelism();
for (let core = 0; core < cores; core++) new Worker(SPIN, { eval: true, workerData: cores * Number(process.argv[2]) });
process.on('disconnect', () => process.exit());
