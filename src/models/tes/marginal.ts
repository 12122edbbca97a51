import { normalQuantile, normalTail } from '../../numeric/normal.js';
import type { Cells, MarginalSpec } from './schema.js';

/** A stretch of the unit interval over which a function runs straight from `from` to `to`. */
export interface Piece {
  start: number;
  width: number;
  from: number;
  to: number;
}

export interface Marginal {
  mean: number;
  variance: number;
  quantile: (probability: number) => number;
  /** The probability of a value above this one. */
  survival: (value: number) => number;
  /** The quantile function in straight pieces, whose Fourier and Laplace integrals have closed forms. */
  pieces: Piece[];
}

export function marginalOf(spec: MarginalSpec): Marginal {
  switch (spec.kind) {
    case 'uniform':
      return histogram({ edges: [spec.low, spec.high], weights: [1] });
    case 'histogram':
      return histogram(spec);
    case 'exponential':
      return smooth({
        mean: spec.mean,
        variance: spec.mean ** 2,
        quantile: (probability) => -spec.mean * Math.log1p(-probability),
        survival: (value) => Math.exp(-value / spec.mean),
      });
    case 'lognormal': {
      const spread = Math.sqrt(Math.log1p(spec.variance / spec.mean ** 2));
      const median = spec.mean * Math.exp(-(spread ** 2) / 2);
      return smooth({
        mean: spec.mean,
        variance: spec.variance,
        quantile: (probability) => median * Math.exp(spread * normalQuantile(probability)),
        survival: (value) => normalTail(Math.log(value / median) / spread),
      });
    }
  }
}

export function histogram({ edges, weights }: Cells): Marginal {
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  const pieces: Piece[] = [];
  let start = 0;
  weights.forEach((weight, cell) => {
    if (weight / total > 0) pieces.push({ start, width: weight / total, from: edges[cell], to: edges[cell + 1] });
    start += weight / total;
  });
  const mean = meanOf(pieces);
  const scatter = ({ from, to }: Piece): number => ((from + to) / 2 - mean) ** 2 + (to - from) ** 2 / 12;
  return {
    mean,
    variance: pieces.reduce((sum, piece) => sum + piece.width * scatter(piece), 0),
    quantile: (probability) => valueAt(pieces, probability),
    survival: (value) => {
      const shareAbove = ({ from, to }: Piece): number =>
        value >= to ? 0 : value <= from ? 1 : (to - value) / (to - from);
      return Math.min(
        1,
        pieces.reduce((sum, piece) => sum + piece.width * shareAbove(piece), 0),
      );
    },
    pieces,
  };
}

function meanOf(pieces: Piece[]): number {
  return pieces.reduce((sum, { width, from, to }) => sum + (width * (from + to)) / 2, 0);
}

function valueAt(pieces: Piece[], position: number): number {
  let low = 0;
  for (let high = pieces.length - 1; low < high;) {
    const middle = (low + high + 1) >> 1;
    if (pieces[middle].start <= position) low = middle;
    else high = middle - 1;
  }
  const { start, width, from, to } = pieces[low];
  return from + (to - from) * Math.min((position - start) / width, 1);
}

const PIECES_A_SIDE = 70;
/** Probabilities that crowd towards 0 and 1, to within 1e-13, where quantile functions bend most. */
const KNOTS = Array.from({ length: 2 * PIECES_A_SIDE + 1 }, (_, index) => {
  const side = index / PIECES_A_SIDE - 1;
  return Math.abs(side) === 1 ? (side + 1) / 2 : 1 / (1 + Math.exp(-2.4 * Math.sinh(3.25 * side)));
});

/** Each piece passes through its two Gauss points, which keeps moments right to the fourth power of its width. */
function smooth(law: Omit<Marginal, 'pieces'>): Marginal {
  const pieces = KNOTS.slice(1).map((end, index) => {
    const [start, width] = [KNOTS[index], end - KNOTS[index]];
    const [low, high] = [-1, 1].map((side) => law.quantile(start + (width * (1 + side / Math.sqrt(3))) / 2));
    const [middle, rise] = [(low + high) / 2, ((high - low) * Math.sqrt(3)) / 2];
    return { start, width, from: Math.max(middle - rise, 0), to: middle + rise };
  });
  // The peakedness is a difference of terms in 1 / mean, so the pieces must have the mean exactly.
  const correction = law.mean / meanOf(pieces);
  return { ...law, pieces: pieces.map((one) => ({ ...one, from: one.from * correction, to: one.to * correction })) };
}
