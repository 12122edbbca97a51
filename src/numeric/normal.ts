import erfc from '@stdlib/math-base-special-erfc';
import erfcinv from '@stdlib/math-base-special-erfcinv';

export function normalDensity(value: number): number {
  return Math.exp((-value * value) / 2) / Math.sqrt(2 * Math.PI);
}

/** Mills's ratio, the tail over the density, at every 64th from 0 to where the tail nears underflow. */
const NODES_PER_UNIT = 64;
const LAST_NODE = 37;
const millsRatios = new Float64Array(LAST_NODE * NODES_PER_UNIT + 1);

/**
 * The probability that a standard normal variable exceeds `value`, to 13 digits far into the tail. Queue tails ask for
 * thousands, so `erfc` is called once a node, and Taylor's series for the ratio (m' = x m - 1) goes on from there.
 */
export function normalTail(value: number): number {
  const size = Math.abs(value);
  if (!(size < LAST_NODE)) return erfc(value / Math.SQRT2) / 2;
  const index = (size * NODES_PER_UNIT + 0.5) | 0;
  const node = index / NODES_PER_UNIT;
  const ratio = (millsRatios[index] ||= erfc(node / Math.SQRT2) / 2 / normalDensity(node));
  const first = node * ratio - 1;
  const second = (node * first + ratio) / 2;
  const third = (node * second + first) * (1 / 3);
  const fourth = (node * third + second) / 4;
  const fifth = (node * fourth + third) * (1 / 5);
  const step = size - node;
  const tail =
    normalDensity(size) * (ratio + step * (first + step * (second + step * (third + step * (fourth + step * fifth)))));
  return value < 0 ? 1 - tail : tail;
}

/** The value that a standard normal variable stays below with this probability. */
export function normalQuantile(probability: number): number {
  return -Math.SQRT2 * erfcinv(2 * probability);
}
