import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { firstValueFrom, from, throwError, timeout } from 'rxjs';

/** Waits for `ms`, or until `signal` aborts. */
export async function pause(ms: number, signal: AbortSignal): Promise<void> {
  await sleep(ms, undefined, { signal }).catch(() => undefined);
}

/** Settles as `task` does, or rejects after `ms`. The task itself runs on. */
export function within<T>(ms: number, task: Promise<T>): Promise<T> {
  return firstValueFrom(
    from(task).pipe(timeout({ first: ms, with: () => throwError(() => new Error(`no answer within ${ms / 1000} s`)) })),
  );
}

/** Resolves when `signal` aborts. */
export async function untilAborted(signal: AbortSignal): Promise<void> {
  if (!signal.aborted) await once(signal, 'abort');
}

/** Runs `step` now, and again `ms` after each run has ended, until `signal` aborts. A failed run goes to `onError`. */
export async function repeat(
  ms: number | (() => number),
  signal: AbortSignal,
  step: () => Promise<void>,
  onError: (error: unknown) => void,
): Promise<void> {
  while (!signal.aborted) {
    await step().catch(onError);
    await pause(typeof ms === 'number' ? ms : ms(), signal);
  }
}

/** Gives a function that runs the tasks handed to it one after another. */
export function serialQueue(): <T>(task: () => T | Promise<T>) => Promise<T> {
  let last: Promise<unknown> = Promise.resolve();
  return (task) => {
    const result = last.then(task);
    last = result.catch(() => undefined);
    return result;
  };
}
