import { SingleBar } from 'cli-progress';
import { printable } from './columns.js';

export interface Progress {
  update(done: number): void;
  stop(): void;
}

/** Quick jobs show nothing. */
const QUIET_MS = 300;

/** A progress bar on standard error, on a terminal only. It redraws on `update`, so it moves during CPU-bound work. */
export function startProgress(label: string, total: number): Progress {
  const began = performance.now();
  let bar: SingleBar | undefined;
  return {
    update(done) {
      if (!process.stderr.isTTY || performance.now() - began < QUIET_MS) return;
      if (!bar) {
        // With `linewrap` the terminal's modes are left alone, so an interrupt has nothing to restore.
        bar = new SingleBar({ format: '{label} {bar} {percentage}%', clearOnComplete: true, linewrap: true });
        bar.start(total, done, { label: printable(label) });
      }
      bar.update(done);
    },
    stop: () => bar?.stop(),
  };
}
