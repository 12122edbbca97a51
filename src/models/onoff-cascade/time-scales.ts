/**
 * The queue of more sources than one chain can hold. A few neighbouring sources are solved together, with the faster
 * ones as noise and the slower ones frozen on or off. Thawing the next source changes the tail by a ratio, which the
 * sources next to it decide; the product of those ratios is the answer.
 */
import type { QueueAnswer } from '../../queue/answer.js';
import { areaBeyond, curveOf, heightAt } from '../../queue/markov/curve.js';
import { markovQueue } from '../../queue/markov/solve.js';
import { cascadeChain, withTrials } from './chain.js';
import { covarianceExponent, isLongRange, sourcesOf, sumOver } from './sources.js';
import type { CascadeSpec } from './spec.js';

/** Sources in the first chain, and in each later one. */
const TOGETHER = { first: 5, later: 4 };
/** Of infinitely many sources, those that stay on for longer than this stay frozen. */
const LONGEST_THAWED = 1e7;
/** Chains solved for one answer: some seconds' worth. Sources that are still frozen after that overstate the tail. */
const MOST_CHAINS = 250;
/** Frozen states rarer than this are left out, and a tail below it is not followed. */
const NEGLIGIBLE = 1e-16;

/** `capacity` and the answer are in arrivals. */
export function timeScaleQueue(spec: CascadeSpec, capacity: number): QueueAnswer {
  const { p } = spec;
  const sources = sourcesOf(spec);
  const endless = spec.sources === undefined;
  const last = endless ? sources.findLastIndex(({ stopRate }) => stopRate * LONGEST_THAWED >= 1) + 1 : sources.length;
  const onTime = 1 / sources[last - 1].stopRate;
  const { exponent, drift } = powerLaw(spec, capacity);
  const levels = ladder(endless ? (drift * onTime) / 4 : 40 * onTime * Math.min(last, 10));

  let chains = 0;
  /** The tail with the sources from `from` up to `to` in the chain. */
  const tailsWith = (from: number, to: number): number[] => {
    const noise = withTrials(
      [1],
      sources.slice(0, from).map(({ onShare }) => p * onShare),
    );
    const sums = levels.map(() => 0);
    withTrials(
      [1],
      sources.slice(to).map(({ onShare }) => onShare),
    ).forEach((share, frozenOn) => {
      if (share < NEGLIGIBLE) return;
      const chain = cascadeChain(sources.slice(from, to), p, withTrials(noise, Array<number>(frozenOn).fill(p)));
      const { tail, mean } = markovQueue({ ...chain, rough: true })(capacity);
      if (mean < Infinity) chains++;
      for (let at = 0, height = 1; at < levels.length && height > NEGLIGIBLE ** 2; at++) {
        sums[at] += share * (height = tail(levels[at]));
      }
    });
    return sums;
  };
  let thawed = Math.min(TOGETHER.first, last);
  let tails = tailsWith(0, thawed);
  for (; thawed < last && chains < MOST_CHAINS; thawed++) {
    const from = thawed + 1 - TOGETHER.later;
    const [before, after] = [tailsWith(from, thawed), tailsWith(from, thawed + 1)];
    tails = tails.map((tail, at) => (before[at] > 0 ? (tail * after[at]) / before[at] : 0));
  }

  const end = levels[levels.length - 1];
  const curve = curveOf(levels, tails, 1 / onTime);
  const [area, atEnd] = [areaBeyond(curve), heightAt(curve, end)];
  const whole = Number.isInteger(capacity);
  const beyond = endless ? (atEnd * end) / (exponent - 1) : 0;
  // The paper finds the mean infinite at capacity 1 whenever the source is long-range dependent.
  const diverges = endless && (exponent <= 1 || (capacity <= 1 && isLongRange(spec)));
  return {
    method: thawed < last ? 'matrix-analytic-time-scales-truncated' : 'matrix-analytic-time-scales',
    mean: diverges ? Infinity : area(0) - area(end) + beyond + (whole ? tails[0] / 2 : 0),
    tail: (buffer) => {
      if (endless && buffer > end) return atEnd * (buffer / end) ** -exponent;
      return heightAt(curve, whole ? Math.floor(buffer) : buffer);
    },
  };
}

/**
 * Far out, the queue of infinitely many sources overflows because the fewest that overload it have all stayed on. Each
 * has done so for t slots with a chance that falls like the covariance at lag t. `drift` is by how much they overload.
 */
export function powerLaw(spec: CascadeSpec, capacity: number): { exponent: number; drift: number } {
  const spare = capacity - spec.p * sumOver(sourcesOf(spec), ({ onShare }) => onShare);
  const needed = Math.floor(spare / spec.p) + 1;
  return { exponent: needed * covarianceExponent(spec), drift: needed * spec.p - spare };
}

/** Every whole number at first, then steps of a quarter. */
function ladder(end: number): number[] {
  const levels = [0];
  for (let level = 0; level < Math.max(end, 100);) levels.push((level += level < 16 ? 1 : Math.floor(level / 4)));
  return levels;
}
