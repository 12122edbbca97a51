/** Runs the WebAssembly kernels of `src/assembly`, where each is described. */
import { KERNEL_CODE } from './kernel-code.js';

type KernelName =
  | 'centre'
  | 'countBands'
  | 'dealIntoBuckets'
  | 'findPeaks'
  | 'findStep'
  | 'fingerprint'
  | 'goertzel'
  | 'hasMissing'
  | 'largestNeeds'
  | 'runQueue'
  | 'sumOfProducts'
  | 'takeOutLevel'
  | 'waveletOctave';

/** An array is passed as its `byteOffset`. */
export type Kernels = Record<KernelName, (...values: number[]) => number>;

const PAGE_BYTES = 1 << 16;
/** Enough for any live window. A page that was never written takes no memory. */
const KEPT_BYTES = 1 << 22;
const [SPARE_BYTES, MOST_BYTES] = [2 ** 27, 2 ** 31];

const compiled = new WebAssembly.Module(Uint8Array.from(atob(KERNEL_CODE), (letter) => letter.charCodeAt(0)));

function allocate(bytes: number): WebAssembly.Memory {
  const pages = Math.ceil(bytes / PAGE_BYTES);
  try {
    // With no maximum, V8 reserves 4 GB of addresses to grow into.
    return new WebAssembly.Memory({ initial: pages, maximum: pages });
  } catch (cause) {
    const advice = 'under a limit on address space, run Node 20.15 or later with --disable-wasm-trap-handler';
    throw new RangeError(`no room for ${bytes} bytes of WebAssembly memory; ${advice}`, { cause });
  }
}

/** The kernels, with a memory of their own in which arrays are laid one after another. */
class KernelMemory {
  readonly kernels: Kernels;
  private readonly buffer: ArrayBuffer;
  private used = 0;

  constructor(readonly bytes: number) {
    const memory = allocate(bytes);
    this.kernels = new WebAssembly.Instance(compiled, { env: { memory } }).exports as Kernels;
    this.buffer = memory.buffer;
  }

  /** Gives up all its arrays. */
  clear(): this {
    this.used = 0;
    return this;
  }

  /** It holds whatever its last user left. */
  doubles(length: number): Float64Array {
    return new Float64Array(this.buffer, this.take(8 * length), length);
  }

  /** All 0. */
  integers(length: number): Int32Array {
    return new Int32Array(this.buffer, this.take(4 * length), length).fill(0);
  }

  /** A copy of `values`, with one more after them for a kernel that reads two at a time. */
  copy(values: ArrayLike<number>, after = 0): Float64Array {
    const copy = this.doubles(values.length + 1);
    copy.set(values);
    copy[values.length] = after;
    return copy;
  }

  private take(bytes: number): number {
    const start = this.used;
    this.used += 16 * Math.ceil(bytes / 16);
    return start;
  }
}

const kept = new KernelMemory(KEPT_BYTES);
let large: WeakRef<KernelMemory> | undefined;

/**
 * Room for this many doubles and a few small arrays. The next call overwrites it, so nothing that is kept may refer to it.
 * WebAssembly never gives memory back, so a whole file gets its own, which is freed after use.
 */
export function kernelMemory(doubles: number): KernelMemory {
  const bytes = 8 * doubles + PAGE_BYTES;
  if (bytes <= KEPT_BYTES) return kept.clear();
  const last = large?.deref();
  if (last && bytes <= last.bytes) return last.clear();
  // A weak reference holds until the event loop turns, so a window that grows must not get a new memory at each report.
  const memory = new KernelMemory(Math.max(bytes, Math.min(2 * bytes, bytes + SPARE_BYTES, MOST_BYTES)));
  large = new WeakRef(memory);
  return memory;
}
