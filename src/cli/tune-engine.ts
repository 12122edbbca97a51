import { setFlagsFromString } from 'node:v8';

/**
 * These hold for every thread of the process, so the command sets them and the library does not. The first saves a backtest,
 * and the second a replica, over a twentieth of its processor time.
 */
export function tuneEngine(): void {
  // The models make many short-lived closures, and V8 compiles anew every function that inlined one which is collected.
  // With a sixth of the usual allowance it compiles about 40% less, and the code runs as fast.
  setFlagsFromString('--max-inlined-bytecode-size-cumulative=150');
  // By default a replica's whole heap is marked each time that it has grown by a fifth, which is every two seconds.
  setFlagsFromString('--heap-growing-percent=80');
}
