import { setTimeout as sleep } from 'node:timers/promises';

/** Only a failing test waits this long. A busy machine can take minutes to start a service and fit its first models. */
export const DEADLINE_MS = 300_000;

/** Repeats `check` until it neither throws nor gives `false`, and gives its value; at the deadline, its last error. */
export async function eventually<T>(check: () => T | Promise<T>, { timeout = DEADLINE_MS, interval = 100 } = {}) {
  const deadline = performance.now() + timeout;
  for (;;) {
    try {
      const value = await check();
      if (value === false) throw new Error(`Still false after ${timeout} ms: ${check}`);
      return value as Exclude<T, false>;
    } catch (error) {
      if (performance.now() > deadline) throw error;
    }
    await sleep(interval);
  }
}
