import type { Sample } from '../../stats/sample.js';
import { histogram } from './marginal.js';
import type { Cells } from './schema.js';

/** Counts with no more distinct values than this keep each of them. */
const MOST_ATOMS = 24;
/** A cell is halved while its error, weighted by the root of its probability, exceeds this many standard deviations. */
const TOLERANCE = 0.008;
const NARROWEST_TOP = 4;
/** The added tail: the share of the counts whose mean excess sets its slope, and its cells in powers of e. */
const TAIL = { share: 0.005, fewest: 16, step: 1.5, cells: 13 };

/**
 * A histogram of the measured counts. A window's largest count is no ceiling, so its weight is spread over an
 * exponential tail, which reaches probabilities of about 1e-12.
 */
export function fitHistogram({ quantile, measured, mean, variance }: Sample): Cells {
  const ranked = (rank: number): number => quantile(rank / (measured - 1));
  const last = measured - 2;
  const atoms = atomsUpTo(last, ranked);
  const { edges, weights } = atoms ?? cellsUpTo(last, ranked, TOLERANCE * Math.sqrt(variance * measured));

  const highest = Math.max(Math.round(TAIL.share * measured), TAIL.fewest);
  let excess = 0;
  for (let rank = measured - highest; rank < measured; rank++) excess += ranked(rank) - ranked(last + 1 - highest);
  excess /= highest;
  const start = Math.max(ranked(last + 1) - excess, ranked(last));
  edges.push(start);
  weights.push(0);
  for (let cell = 0; cell < TAIL.cells; cell++) {
    edges.push(start + excess * TAIL.step * (cell + 1));
    weights.push(-Math.expm1(-TAIL.step) * Math.exp(-TAIL.step * cell));
    if (excess === 0) break;
  }

  // Straight cells miss the mean slightly, and a queue near full load feels that.
  const correction = atoms ? 1 : mean / histogram({ edges, weights }).mean;
  const digits = Math.min(10 + Math.max(Math.round(Math.log10(mean / Math.sqrt(variance))), 0), 17);
  return {
    edges: edges.map((edge) => Number((edge * correction).toPrecision(digits))),
    weights: weights.map((weight) => Number(weight.toPrecision(8))),
  };
}

/** Null where there are too many distinct values. Weights are numbers of counts. */
function atomsUpTo(last: number, ranked: (rank: number) => number): Cells | null {
  const cells: Cells = { edges: [], weights: [] };
  // Interpolation between ranks leaves rounding errors.
  const slack = 1e-9 * (ranked(last) - ranked(0));
  for (let first = 0; first <= last;) {
    if (cells.edges.length === 2 * MOST_ATOMS) return null;
    const value = ranked(first);
    let end = first;
    for (let high = last; end < high;) {
      const middle = (end + high + 1) >> 1;
      if (ranked(middle) <= value + slack) end = middle;
      else high = middle - 1;
    }
    if (first > 0) cells.weights.push(0);
    const atom = ranked((first + end) / 2);
    cells.edges.push(atom, atom);
    cells.weights.push(end - first + 1);
    first = end + 1;
  }
  return cells;
}

function cellsUpTo(last: number, ranked: (rank: number) => number, tolerance: number): Cells {
  const cells: Cells = { edges: [ranked(0)], weights: [] };
  const add = (first: number, end: number): void => {
    const [from, to, size] = [ranked(first), ranked(end), end - first];
    const misses = [0.03, 0.25, 0.5, 0.75, 0.97].map((at) => ranked(first + at * size) - (from + at * (to - from)));
    // The highest counts decide the overflows, however little of the variance they carry.
    const coarseTop = end === last && size > NARROWEST_TOP && to > from;
    if (size > 1 && (coarseTop || Math.hypot(...misses) * Math.sqrt(size / misses.length) > tolerance)) {
      add(first, first + (size >> 1));
      add(first + (size >> 1), end);
    } else {
      cells.edges.push(to);
      cells.weights.push(size + (first === 0 ? 0.5 : 0) + (end === last ? 0.5 : 0));
    }
  };
  add(0, last);
  return cells;
}
