/**
 * The models make many short-lived closures, and V8 compiles anew every function that has inlined one which is collected.
 * With a sixth of its usual allowance for inlining, it compiles about 40% less, and the code runs as fast.
 */
import { setFlagsFromString } from 'node:v8';

/** It holds for every thread of the process, so the library leaves it alone. */
export function limitInlining(): void {
  setFlagsFromString('--max-inlined-bytecode-size-cumulative=150');
}
