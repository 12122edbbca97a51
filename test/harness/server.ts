import { eventually } from './eventually.js';
import type { RunningMean, Site } from './site.js';

interface Recipe {
  command: string[];
  /** Lays out empty data: before the first start, and before a start without data. */
  reset?(): Promise<void>;
  /** Throws until the server can be used. */
  probe(): Promise<unknown>;
}

/** Starts a server on a site, and gives the controls with which a test makes it fail. */
export async function startServer(site: Site, { command, reset, probe }: Recipe) {
  let running: RunningMean | undefined;

  async function start({ keepData = true } = {}) {
    if (running) throw new Error(`${command[0]} is running already`);
    if (!keepData) await reset?.();
    running = site.run(command);
    let hasExited = false;
    const exited = running.exited.finally(() => (hasExited = true));
    const failure = await eventually(() => hasExited || probe()).then(
      () => hasExited && 'it exited',
      (error) => String(error),
    );
    if (!failure) return;
    await stop('SIGKILL');
    throw new Error(`${command[0]} did not start: ${failure}\n${(await exited).output}`);
  }

  async function stop(signal: NodeJS.Signals = 'SIGTERM') {
    await running?.signal(signal);
    await running?.signal('SIGCONT');
    await running?.exited;
    running = undefined;
  }

  await start({ keepData: false });
  return {
    /** Starts a stopped server on the same ports, and waits until it answers. */
    start,
    /** Waits until the server has gone. SIGKILL makes it a crash. */
    stop,
    /** Leaves the connections open and unanswered until `thaw`. */
    freeze: async () => running?.signal('SIGSTOP'),
    thaw: async () => running?.signal('SIGCONT'),
  };
}
