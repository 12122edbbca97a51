import { findRoot } from '../../numeric/root.js';
import { saddlepointScore } from '../../numeric/saddlepoint.js';
import { gaussianTotals, type Score, type Totals } from '../../queue/crossing.js';
import { geometricTotalVariance } from '../geometric-memory.js';
import type { MessageClass } from './messages.js';

/** Where the tilt on a whole message is smaller than this, the total is as good as Gaussian. */
const SMALLEST_TILT = 1e-4;
/** No likely overflow tilts a message by more powers of e than this, and far more would overflow a double. */
const LARGEST_TILT = 200;

/** The total over a stretch has a cumulant generating function in closed form, and so a saddlepoint tail. */
export function messageTotals(classes: MessageClass[], decay: number): Totals {
  const sum = (power: number): number => classes.reduce((total, { size, alive }) => total + alive * size ** power, 0);
  const [alive, slotVariance] = [sum(0), sum(2)];
  const largest = Math.max(...classes.map(({ size }) => size));
  // Without this floor, independent slots would have no logarithm.
  const logDecay = Math.log(Math.max(decay, 1e-30));
  const variance = (slots: number): number => slotVariance * geometricTotalVariance(decay, slots);

  /** Of the centred total over `slots`. */
  function cumulantFunction(tilt: number, slots: number): number {
    let total = 0;
    for (let index = 0; index < classes.length; index++) {
      const { size, alive: count } = classes[index];
      const logGrowth = logDecay + size * tilt || Number.EPSILON;
      const growth = Math.expm1(logGrowth);
      const alreadyAlive = Math.expm1(slots * logGrowth) / growth;
      const newcomers = ((1 - decay) * (alreadyAlive - slots)) / growth;
      total += count * (Math.expm1(size * tilt) * (alreadyAlive + newcomers) - size * tilt * slots);
    }
    return total;
  }

  function score(slots: number, excess: number): Score {
    const gaussianTilt = excess / variance(slots);
    if (gaussianTilt * largest * Math.min(slots, 1 / (1 - decay)) < SMALLEST_TILT) {
      return gaussianTotals(variance).score(slots, excess);
    }
    // The function steepens within 1 / slots of the tilt at which a message's length has no finite mean.
    const stepAt = (tilt: number): number =>
      Math.min(tilt, Math.max(1 / slots, -logDecay - largest * tilt) / largest) / 100;
    const gap = (tilt: number): number => {
      const step = stepAt(tilt);
      const rise = cumulantFunction(tilt + step, slots) - cumulantFunction(tilt - step, slots);
      return tilt > 0 ? Math.log(Math.max(rise, 0) / (2 * step * excess)) : -Infinity;
    };
    const upper = Math.min(gaussianTilt, (LARGEST_TILT / slots - logDecay) / largest);
    const tilt = findRoot(gap, 0, upper, stepAt(upper) / 10);
    const step = stepAt(tilt);
    const value = cumulantFunction(tilt, slots);
    const bend = cumulantFunction(tilt + step, slots) - 2 * value + cumulantFunction(tilt - step, slots);
    const deviation = Math.sqrt(Math.max(bend / (step * step), variance(slots)));
    const exponent = tilt * excess - value;
    return {
      value: saddlepointScore(exponent, tilt * deviation, alive * (decay + (1 - decay) * slots)),
      lightness: (tilt * excess) / (2 * exponent),
    };
  }

  return { variance, score };
}
