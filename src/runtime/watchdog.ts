/** Ends the process from a thread of its own, since no timer or signal handler runs while the event loop is starved. */
import { Worker } from 'node:worker_threads';

const TICK_MS = 100;
const [STALLED_TICKS, DEADLINE] = [0, 1];

/** A stall is counted in this thread's ticks, so that the time for which the whole process was frozen is left out. */
const WATCH = `
const { state, mostTicks } = require('node:worker_threads').workerData;
setInterval(() => {
  const deadline = Atomics.load(state, ${DEADLINE});
  const overdue = deadline > 0n && process.hrtime.bigint() > deadline;
  if (overdue || Atomics.add(state, ${STALLED_TICKS}, 1n) > mostTicks) process.kill(process.pid, 'SIGKILL');
}, ${TICK_MS});`;

/** Kills the process if its event loop stands still for `stallMs`. Gives a function that also sets it a deadline. */
export function startWatchdog(stallMs: number): (withinMs: number) => void {
  const state = new BigInt64Array(new SharedArrayBuffer(16));
  const workerData = { state, mostTicks: stallMs / TICK_MS };
  new Worker(WATCH, { eval: true, workerData, execArgv: [], env: {}, resourceLimits: { codeRangeSizeMb: 8 } }).unref();
  setInterval(() => Atomics.store(state, STALLED_TICKS, 0n), stallMs / 10).unref();
  return (withinMs) => Atomics.store(state, DEADLINE, process.hrtime.bigint() + BigInt(withinMs * 1e6));
}
