import type { Piece } from './marginal.js';

/** The marginal probability at a position on the circle: it rises to 1 at `stitching` and falls back to 0. */
export function stitch(position: number, stitching: number): number {
  return position < stitching ? position / stitching : (1 - position) / (1 - stitching);
}

/** The distortion, which maps the circle to values: the quantile function after {@link stitch}. */
export function distortionOf(quantile: Piece[], stitching: number): Piece[] {
  const rising = quantile.map(({ start, width, from, to }) => ({
    start: start * stitching,
    width: width * stitching,
    from,
    to,
  }));
  const falling = quantile.map(({ start, width, from, to }) => ({
    start: 1 - (start + width) * (1 - stitching),
    width: width * (1 - stitching),
    from: to,
    to: from,
  }));
  return [...rising, ...falling.reverse()].filter(({ width }) => width > 0);
}

/** Below this angle a series replaces a difference that would cancel. */
const SMALL_ANGLE = 0.02;

/**
 * The variance that each of the harmonics 1 to `count` of a distortion carries: twice the squared size of its Fourier
 * coefficient. Sines advance by rotation, so the cost is a few multiplications for each piece and harmonic.
 */
export function harmonicVariances(distortion: Piece[], count: number): Float64Array {
  const real = new Float64Array(count);
  const imaginary = new Float64Array(count);
  for (const { start, width, from, to } of distortion) {
    const [half, centre] = [Math.PI * width, Math.PI * (2 * start + width)];
    const [halfCos, halfSin, centreCos, centreSin] = [
      Math.cos(half),
      Math.sin(half),
      Math.cos(centre),
      Math.sin(centre),
    ];
    const [level, slope] = [(width * (from + to)) / 2, (width * (to - from)) / 2];
    let [cos, sin, turnCos, turnSin] = [1, 0, 1, 0];
    for (let index = 0; index < count; index++) {
      const nextCos = cos * halfCos - sin * halfSin;
      sin = sin * halfCos + cos * halfSin;
      cos = nextCos;
      const nextTurnCos = turnCos * centreCos - turnSin * centreSin;
      turnSin = turnSin * centreCos + turnCos * centreSin;
      turnCos = nextTurnCos;
      const angle = half * (index + 1);
      const even = sin / angle;
      const odd = angle < SMALL_ANGLE ? (angle / 3) * (1 - (angle * angle) / 10) : (even - cos) / angle;
      real[index] += level * even * turnCos - slope * odd * turnSin;
      imaginary[index] += level * even * turnSin + slope * odd * turnCos;
    }
  }
  return real.map((part, index) => 2 * (part * part + imaginary[index] * imaginary[index]));
}
