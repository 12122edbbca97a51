import { killAfterSignal } from '../runtime/watchdog.js';

/** Supervisors commonly kill a process 10 s after they ask it to stop. */
const [DRAIN_MS, KILL_MS] = [9300, 9600];
const SIGNALS: NodeJS.Signals[] = ['SIGINT', 'SIGTERM'];

/** Output that cannot be written, or a terminal that is paused, must neither end the job nor hold it up. */
function outliveOutput(): void {
  for (const stream of [process.stdout, process.stderr]) {
    stream.removeAllListeners('error').on('error', () => undefined);
    if (stream.isTTY) (stream as { _handle?: { setBlocking(on: boolean): void } })._handle?.setBlocking(false);
  }
}

/** Runs a long-lived job until SIGINT or SIGTERM, gives it a few seconds to finish, and ends the process. */
export async function untilStopped(job: (stop: AbortSignal) => Promise<void>): Promise<void> {
  outliveOutput();
  const stop = new AbortController();
  void killAfterSignal(SIGNALS, KILL_MS);
  const giveUp = (): never => {
    process.stderr.write('tailcast: stopped before all was saved; the next start reads on from the last checkpoint\n');
    process.exit(1);
  };
  // npm passes a signal on to a process that the terminal has signalled too, so a second one must not cut the drain short.
  for (const signal of SIGNALS) process.on(signal, () => stop.abort());
  stop.signal.addEventListener('abort', () => setTimeout(giveUp, DRAIN_MS).unref());
  try {
    await job(stop.signal);
  } finally {
    // A client library's retry timer must not keep a finished process alive.
    setTimeout(() => process.exit(), 500).unref();
  }
}
