import { Matrix, inverse, solve } from 'ml-matrix';

type Pair = [number, number];

/** One quadrature node for the time from an arrival to the next of either class. The weight is folded in. */
export interface Interval {
  time: number;
  /** The chance of no arrival yet, by the class of the last one. */
  lasts: Pair;
  /** Times a class's rate, the density of its arrival after one of the other class. */
  switches: number;
}

/** Each by the class of the arrival. */
export interface SharedAnswer {
  /** The chance that it finds no work. */
  empty: number[];
  /** The mean work that it finds, in slots. */
  meanWait: number[];
}

const MOST_STEPS = 100;
const NUDGE = 1e-8;

/**
 * The work in a stable queue that two classes share, with exponential service. Just after an arrival its density is
 * proportional to exp(T x), and just before one to exp(T x) R, where T = (R - I) × the service rates and R is
 * exp(T t) averaged over the next interval and class (Sengupta 1989). Newton's method rises from zero to the least R.
 */
export function sharedQueue(intervals: Interval[], rates: Pair, serviceRates: Pair): SharedAnswer {
  const generatorOf = (found: Matrix): Matrix => Matrix.sub(found, Matrix.eye(2)).mulRowVector(serviceRates);
  const residual = (entries: number[]): Matrix => {
    const found = Matrix.from1DArray(2, 2, entries);
    return Matrix.columnVector(averaged(generatorOf(found), intervals, rates).sub(found).to1DArray());
  };
  let entries = [0, 0, 0, 0];
  for (let round = 0; round < MOST_STEPS; round++) {
    const miss = residual(entries);
    if (miss.norm() < 1e-14) break;
    const slopes = new Matrix(4, 4);
    for (let entry = 0; entry < 4; entry++) {
      const nudged = residual(entries.with(entry, entries[entry] + NUDGE));
      slopes.setColumn(entry, nudged.sub(miss).div(NUDGE).to1DArray());
    }
    const step = solve(slopes, miss);
    entries = entries.map((value, entry) => value - step.get(entry, 0));
  }

  const found = Matrix.from1DArray(2, 2, entries);
  const shares = Matrix.rowVector(rates).div(rates[0] + rates[1]);
  const perClass = (row: Matrix): number[] => row.div(shares).to1DArray();
  return {
    empty: perClass(Matrix.sub(shares, shares.mmul(found))),
    meanWait: perClass(shares.mmul(inverse(generatorOf(found).neg())).mmul(found)),
  };
}

/** R for a given T, integrated by parts so that no density is needed. */
function averaged(generator: Matrix, intervals: Interval[], rates: Pair): Matrix {
  // With T's eigenvalues, exp(T t) = exp(slow × t) × (I + (T - slow × I) × (1 - exp(-gap × t)) / gap).
  const [first, up, down, second] = generator.to1DArray();
  const gap = Math.sqrt(Math.max(0, (first - second) ** 2 + 4 * up * down));
  const slow = (first * second - up * down) / ((first + second - gap) / 2);
  const rest = Matrix.sub(generator, Matrix.eye(2).mul(slow));
  const integral = (weightOf: (interval: Interval) => number): Matrix => {
    let [plain, mixed] = [0, 0];
    for (const interval of intervals) {
      const weight = weightOf(interval) * Math.exp(slow * interval.time);
      plain += weight;
      mixed += weight * (gap > 0 ? -Math.expm1(-gap * interval.time) / gap : interval.time);
    }
    return Matrix.mul(rest, mixed).add(Matrix.eye(2).mul(plain));
  };
  const lasting = new Matrix([0, 1].map((last) => integral(({ lasts }) => lasts[last]).getColumn(last))).transpose();
  const switching = new Matrix([
    [-rates[1], rates[1]],
    [rates[0], -rates[0]],
  ]);
  return Matrix.eye(2)
    .add(generator.mmul(lasting))
    .add(integral(({ switches }) => switches).mmul(switching));
}
