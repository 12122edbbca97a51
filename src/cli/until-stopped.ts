/** Supervisors commonly kill a process 10 s after they ask it to stop. */
const DRAIN_MS = 9500;

/** Runs a long-lived job until SIGINT or SIGTERM, gives it a few seconds to finish, and ends the process. */
export async function untilStopped(job: (stop: AbortSignal) => Promise<void>): Promise<void> {
  const stop = new AbortController();
  const giveUp = (): never => {
    process.stderr.write('tailcast: stopped before all was saved; the next start reads on from the last checkpoint\n');
    process.exit(1);
  };
  // npm passes a signal on to a process that the terminal has signalled too, so a second one must not cut the drain short.
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => stop.abort());
  stop.signal.addEventListener('abort', () => setTimeout(giveUp, DRAIN_MS).unref());
  try {
    await job(stop.signal);
  } finally {
    // A client library's retry timer must not keep a finished process alive.
    setTimeout(() => process.exit(), 500).unref();
  }
}
