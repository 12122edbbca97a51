import { workingCopy } from '../numeric/workspace.js';
import type { Sample } from './sample.js';
import type { Series } from './series.js';

const FEWEST_BLOCKS = 8;
const copyOf = workingCopy();

/**
 * The variance of the totals of adjacent blocks of 1, 2, 4, … slots, with the number of blocks as divisor. A total's
 * square is a sum of squares and of products of two slots; where slots are missing, the mean product is taken over
 * the pairs that were measured. `neighbourCorrelation` stands in at a scale with no such pair. Linear time.
 */
export function varianceTime(series: Series, neighbourCorrelation: number): Sample['varianceTime'] {
  const { deviations, mask, measured, variance } = series;
  const totals = copyOf(deviations);
  const sizes = mask?.slice();
  const curve = [{ slots: 1, variance }];
  let allSquares = variance * measured;
  let covered = totals.length;
  for (let slots = 2; measured / slots >= FEWEST_BLOCKS; slots *= 2) {
    const blocks = Math.floor(totals.length / slots);
    for (; covered > blocks * slots; covered--) allSquares -= deviations[covered - 1] ** 2;
    let sum = 0;
    let squares = 0;
    let used = 0;
    let pairs = 0;
    for (let block = 0; block < blocks; block++) {
      const total = (totals[block] = totals[2 * block] + totals[2 * block + 1]);
      const size = sizes ? (sizes[block] = sizes[2 * block] + sizes[2 * block + 1]) : slots;
      sum += total;
      squares += total * total;
      used += size;
      pairs += size * (size - 1);
    }
    const product = pairs > 0 ? (squares - allSquares) / pairs : neighbourCorrelation * variance;
    const meanSquare = (slots * allSquares) / used + slots * (slots - 1) * product;
    curve.push({ slots, variance: Math.max(meanSquare - ((slots * sum) / used) ** 2, 0) });
  }
  return curve;
}
