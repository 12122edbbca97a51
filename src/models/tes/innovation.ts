import type { Random } from '../../numeric/random.js';
import { histogram } from './marginal.js';
import type { InnovationSpec } from './schema.js';

/** The step of the walk around the circle, in turns. */
export interface Innovation {
  draw: (random: Random) => number;
  /** The mean of exp(2πi × harmonic × step): real and imaginary parts. */
  transform: (harmonic: number) => [number, number];
  /** A function with period 1 whose second derivative is the step's density around the circle, less 1. */
  potential: (offset: number) => number;
}

export function sinc(angle: number): number {
  return angle === 0 ? 1 : Math.sin(angle) / angle;
}

export function innovationOf(spec: InnovationSpec): Innovation {
  if (spec.kind === 'exponential') {
    return {
      draw: (random) => random.exponential() / spec.rate,
      transform: (harmonic) => {
        const ratio = (2 * Math.PI * harmonic) / spec.rate;
        return [1 / (1 + ratio ** 2), ratio / (1 + ratio ** 2)];
      },
      potential: (offset) => {
        const [turn, mean] = [offset - Math.floor(offset), 1 / spec.rate];
        const wrapped = (mean * Math.exp(-spec.rate * turn)) / -Math.expm1(-spec.rate);
        return wrapped + mean * (turn - 0.5 - mean) + (turn * (1 - turn)) / 2;
      },
    };
  }
  const { pieces, quantile } = histogram(spec.kind === 'step' ? spec : { edges: [spec.low, spec.high], weights: [1] });
  return {
    draw: (random) => quantile(random.uniform()),
    transform: (harmonic) => {
      let [real, imaginary] = [0, 0];
      for (const { width, from, to } of pieces) {
        const size = width * sinc(Math.PI * harmonic * (to - from));
        real += size * Math.cos(Math.PI * harmonic * (from + to));
        imaginary += size * Math.sin(Math.PI * harmonic * (from + to));
      }
      return [real, imaginary];
    },
    potential: (offset) => {
      let sum = 0;
      for (const { width, from, to } of pieces) {
        const turn = offset - from - Math.floor(offset - from);
        const narrow = to - from < 1e-7;
        sum +=
          width * (narrow ? (turn * (1 - turn) - 1 / 6) / 2 : (cubic(offset - to) - cubic(turn)) / (6 * (to - from)));
      }
      return sum;
    },
  };
}

/** Bernoulli's third polynomial, repeated with period 1. */
function cubic(offset: number): number {
  const turn = offset - Math.floor(offset);
  return turn * (turn - 0.5) * (turn - 1);
}

/** Steps that crowd about multiples of 1 / n keep the memory of harmonic n. Other kinds keep the first's longest. */
const HARMONICS_WATCHED = 4096;

/** About how many steps the walk takes to forget where it was: 1 for independent values. */
export function memoryOf(spec: InnovationSpec): number {
  const { transform } = innovationOf(spec);
  const length = spec.kind === 'step' ? HARMONICS_WATCHED : 1;
  const sizes = Array.from({ length }, (_, index) => Math.hypot(...transform(index + 1)));
  return 1 / Math.max(1 - Math.max(...sizes), 0);
}
