/**
 * Fits to the variance-time curve. Its points share their errors, but the variance that each doubling of the block
 * averages away does not, so those octaves are compared by Whittle's likelihood.
 */
import type { BriefSample } from '../stats/sample.js';

/** No octave counts for more than blocks of this length do: the queue depends on the long scales too. */
const EVEN_WEIGHT_SLOTS = 64;
/** An empty octave is taken to hold this share of the variance, which keeps logarithms finite. */
const LEAST_SHARE = 1e-9;
const ROUNDS = 3;

/** A gain in log-likelihood below this does not justify another parameter. */
export const CLEAR_GAIN = 6;

export interface Octaves {
  lengths: number[];
  seen: number[];
  /** Half of each octave's degrees of freedom. */
  weights: number[];
  /** The octaves of white noise with variance 1. */
  white: number[];
  /** The number of the longest blocks. */
  blocks: number;
}

/** White noise of variance `noise`, plus `weight` times a shape. `misfit` is the log-likelihood short of a perfect fit. */
export interface OctaveFit {
  noise: number;
  weight: number;
  misfit: number;
}

export function octavesOf({ varianceTime, variance, measured }: BriefSample): Octaves {
  const lengths = varianceTime.map(({ slots }) => slots);
  const ofMeans = varianceTime.map(({ slots, variance: ofTotals }) => ofTotals / slots ** 2);
  const blocks = Math.max(measured / lengths[lengths.length - 1], 2);
  return {
    lengths,
    seen: ofMeans.map((one, at) => Math.max(one - (ofMeans.at(at + 1) ?? 0), (LEAST_SHARE * variance) / lengths[at])),
    weights: lengths.map((slots) => measured / Math.max(2 * slots, EVEN_WEIGHT_SLOTS) / 2),
    white: shapeOf({ lengths, blocks }, (slots) => slots),
    blocks,
  };
}

/** The octaves of a source whose totals have this variance. The last reaches to the window's own mean. */
export function shapeOf(
  { lengths, blocks }: Pick<Octaves, 'lengths' | 'blocks'>,
  totalVariance: (slots: number) => number,
): number[] {
  const ofMeans = [...lengths, 2 * Math.round((lengths[lengths.length - 1] * blocks) / 2)].map(
    (slots) => totalVariance(slots) / (slots * slots),
  );
  return lengths.map((_, at) => Math.max(ofMeans[at] - ofMeans[at + 1], 0));
}

/** The best noise and weight that are not negative, by reweighted least squares. Either may be `fixed`. */
export function fitOctaves(octaves: Octaves, shape: number[], fixed: { noise?: number; weight?: number }): OctaveFit {
  const { seen, weights, white } = octaves;
  let [noise, weight] = [0, 0];
  for (let round = 0; round < ROUNDS; round++) {
    let whites = 0;
    let mixed = 0;
    let shapes = 0;
    let whiteSeen = 0;
    let shapeSeen = 0;
    for (let at = 0; at < seen.length; at++) {
      const expected = round === 0 ? seen[at] + seen[0] / octaves.lengths[at] : noise * white[at] + weight * shape[at];
      const trust = weights[at] / (expected * expected);
      whites += trust * white[at] * white[at];
      mixed += trust * white[at] * shape[at];
      shapes += trust * shape[at] * shape[at];
      whiteSeen += trust * white[at] * seen[at];
      shapeSeen += trust * shape[at] * seen[at];
    }
    const free = (whiteSeen * shapes - shapeSeen * mixed) / (whites * shapes - mixed * mixed) || 0;
    noise = fixed.noise ?? Math.min(Math.max(free, 0), whiteSeen / whites);
    weight = fixed.weight ?? Math.max((shapeSeen - noise * mixed) / shapes, 0);
    noise = fixed.noise ?? Math.max((whiteSeen - weight * mixed) / whites, LEAST_SHARE * seen[0]);
  }
  let misfit = 0;
  for (let at = 0; at < seen.length; at++) {
    const ratio = seen[at] / (noise * white[at] + weight * shape[at]);
    misfit += weights[at] * (ratio - 1 - Math.log(ratio));
  }
  return { noise, weight, misfit };
}

export function whiteMisfit(octaves: Octaves): number {
  return fitOctaves(octaves, octaves.white, { weight: 0 }).misfit;
}
