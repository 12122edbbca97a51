// What the benchmarks of pure computation share: traffic, a CPU clock and a table. They measure the built dist/.
import { readFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import FFT from 'fft.js';
import { modelFromSpec } from '../dist/models/spec.js';
import { seededRandom } from '../dist/numeric/random.js';

export const WINDOW = 8192;

const SPECS = {
  'bursty packets': { kind: 'mmpp2', rates: [50, 120], alpha: 0.01, beta: 0.1 },
  'heavy-tailed packets': { kind: 'sessions', sessionRate: 0.5, packetRate: 4, shape: 1.5, minDuration: 10 },
  'sparse packets': { kind: 'poisson', rate: 3 },
  'periodic bytes': { kind: 'periodic', rates: [150, 40, 40, 70, 40, 40, 70, 40, 40, 70, 40, 40], scale: 1200 },
  'long-memory bytes': { kind: 'fgn', mean: 8e6, variance: 2.6e12, hurst: 0.85 },
};

/** Named series of whole counts: the generated kinds, or the file after `--trace` (a count a line), repeated if short. */
export function linksOf(slots, kinds = Object.keys(SPECS)) {
  const { trace } = parseArgs({ options: { trace: { type: 'string' } } }).values;
  if (trace === undefined) {
    return kinds.map((name, seed) => {
      const counts = modelFromSpec(SPECS[name]).generate(slots, seededRandom(seed));
      return { name, counts: counts.map((count) => Math.max(Math.round(count), 0)) };
    });
  }
  const counts = readFileSync(trace, 'utf8').trim().split('\n').map(Number);
  if (!counts.every((count) => count >= 0)) throw new Error(`${trace} must hold one count a line`);
  return [{ name: trace, counts: new Float64Array(slots).map((_, slot) => counts[slot % counts.length]) }];
}

/** The milliseconds of CPU that `work` takes, those of the garbage collector's threads included. */
export function cpuMs(work) {
  const before = process.cpuUsage();
  work();
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1000;
}

export const mean = (values) => values.reduce((total, value) => total + value, 0) / values.length;
export const rounded = (value) => Number(value.toPrecision(3));

const fft = new FFT(WINDOW);
const [input, output] = [new Float64Array(WINDOW).map(Math.random), new Float64Array(2 * WINDOW)];

/** The unit of processor time: a real transform of a window by fft.js, as the mean of `count`. */
export function transformMs(count) {
  return cpuMs(() => Array.from({ length: count }, () => fft.realTransform(output, input))) / count;
}
