/** Ends the process from a thread of its own, since no timer or signal handler runs while the event loop is starved. */
import { once } from 'node:events';
import { constants } from 'node:os';
import { Worker } from 'node:worker_threads';

/**
 * Node gives a thread no public way to hear a signal, so this uses the handle beneath `process.on`, as Node 20 to 24
 * have it. Without that, the deadline still holds for a process that starves only after it has heard the signal.
 */
const WATCH = `
const { parentPort, workerData: { signals, withinMs } } = require('node:worker_threads');
const arm = () => setTimeout(() => process.kill(process.pid, 'SIGKILL'), withinMs);
parentPort.on('message', arm);
try {
  const { Signal } = require('internal/test/binding').internalBinding('signal_wrap');
  globalThis.handles = signals.map((signal) => {
    const handle = Object.assign(new Signal(), { onsignal: arm });
    handle.start(signal);
    return handle;
  });
} catch {}
parentPort.postMessage('watching');`;

/** Kills the process if it is still there `withinMs` after one of the `signals`. Resolves once that holds. */
export async function killAfterSignal(signals: NodeJS.Signals[], withinMs: number): Promise<void> {
  const workerData = { signals: signals.map((name) => constants.signals[name]), withinMs };
  const thread = new Worker(WATCH, {
    eval: true,
    workerData,
    execArgv: ['--expose-internals', '--no-warnings'],
    env: {},
    resourceLimits: { codeRangeSizeMb: 8 },
  });
  for (const signal of signals) process.on(signal, () => thread.postMessage(signal));
  await once(thread, 'message');
  thread.unref();
}
