import erfc from '@stdlib/math-base-special-erfc';

/** Aliased copies of the function are damped by e to the minus this. */
const DAMPING = 20;
/** The window falls from 1 to 0 over this many of erfc's units either side of its middle. */
const STEEPNESS = 4.5;

/** Inverts Laplace transforms from their values at a few points, which any number of transforms and times can share. */
export interface LaplaceContour {
  /** Where the transform is needed: real and imaginary parts. */
  points: [number, number][];
  /** The function at `time`, given its transform at the points. */
  invert: (transform: [number, number][], time: number) => number;
}

/**
 * For times from a quarter of `latest` up to `latest`. The trapezoidal rule on the Bromwich line (Abate and Whitt 1995),
 * with a smooth window in the place of Euler summation. It resolves detail as fine as about 4 × latest / terms.
 */
export function laplaceContour(latest: number, terms: number): LaplaceContour {
  const period = 2 * latest;
  const shift = DAMPING / period;
  const points = Array.from({ length: terms }, (_, term): [number, number] => [shift, (2 * Math.PI * term) / period]);
  const window = points.map((_, term) => erfc(STEEPNESS * ((2 * term) / terms - 1)) / (term === 0 ? 4 : 2));
  return {
    points,
    invert: (transform, time) => {
      let sum = 0;
      transform.forEach(([real, imaginary], term) => {
        const angle = points[term][1] * time;
        sum += window[term] * (real * Math.cos(angle) - imaginary * Math.sin(angle));
      });
      return (2 * Math.exp(shift * time) * sum) / period;
    },
  };
}
