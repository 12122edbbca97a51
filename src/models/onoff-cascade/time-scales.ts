/**
 * The queue of more sources than one chain can hold. A few neighbouring sources are solved together, with the faster
 * ones lumped into one and the slower ones frozen on or off. The slower ones are then thawed one at a time: each changes
 * the tail by as much as it changes that of the chain made of its neighbours.
 */
import { OVERLOADED, type QueueAnswer } from '../../queue/answer.js';
import { areaBeyond, curveOf, heightAt } from '../../queue/markov/curve.js';
import { markovQueue } from '../../queue/markov/solve.js';
import { cascadeChain, lumped, switchOf, withTrials } from './chain.js';
import { covarianceExponent, isLongRange, sourcesOf, sumOver } from './sources.js';
import type { CascadeSpec } from './spec.js';

/** Sources in the first chain, and in each later one beside the lump. */
const TOGETHER = { first: 5, later: 3 };
/** Of infinitely many sources, those that stay on for longer than this stay frozen. */
const LONGEST_THAWED = 1e7;
/** Chains solved for one answer: some seconds' worth. Sources that are still frozen after that overstate the tail. */
const MOST_CHAINS = 500;
/** Frozen states rarer than this are left out, and a tail below it is not followed. */
const NEGLIGIBLE = 1e-16;

/** The chance that the frozen sources overload the queue, and the rest of the tail at each level. */
interface FrozenTail {
  overloaded: number;
  tails: number[];
}

/** `capacity` and the answer are in arrivals. */
export function timeScaleQueue(spec: CascadeSpec, capacity: number): QueueAnswer {
  const { p } = spec;
  const sources = sourcesOf(spec);
  const endless = spec.sources === undefined;
  const last = endless ? sources.findLastIndex(({ stopRate }) => stopRate * LONGEST_THAWED >= 1) + 1 : sources.length;
  const onTime = 1 / sources[last - 1].stopRate;
  const { exponent, drift } = powerLaw(spec, capacity);
  const whole = Number.isInteger(capacity);
  const levels = ladder(whole ? 1 : 0.25, endless ? (drift * onTime) / 4 : 40 * onTime * Math.min(last, 10));

  let chains = 0;
  /** With the sources from `from` up to `to` in the chain. */
  const solved = (from: number, to: number): FrozenTail => {
    const switches = [...(from > 0 ? [lumped(sources.slice(0, from))] : []), ...sources.slice(from, to).map(switchOf)];
    const sum = { overloaded: 0, tails: levels.map(() => 0) };
    withTrials(
      [1],
      sources.slice(to).map(({ onShare }) => onShare),
    ).forEach((share, frozenOn) => {
      if (share < NEGLIGIBLE) return;
      const { tail, method } = markovQueue({ ...cascadeChain(switches, p, frozenOn), rough: true })(capacity);
      if (method === OVERLOADED.method) {
        sum.overloaded += share;
        return;
      }
      chains++;
      for (let at = 0, height = 1; at < levels.length && height > NEGLIGIBLE ** 2; at++) {
        sum.tails[at] += share * (height = tail(levels[at]));
      }
    });
    return sum;
  };
  let thawed = Math.min(TOGETHER.first, last);
  let sofar = solved(0, thawed);
  for (; thawed < last && chains < MOST_CHAINS; thawed++) {
    const from = thawed + 1 - TOGETHER.later;
    sofar = thaw(sofar, solved(from, thawed), solved(from, thawed + 1));
  }
  const tails = sofar.tails.map((tail) => tail + sofar.overloaded);

  const end = levels[levels.length - 1];
  const curve = curveOf(levels, tails, 1 / onTime);
  const [area, atEnd] = [areaBeyond(curve), heightAt(curve, end)];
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

/** What the lumping misses is carried over, and shrinks with the tail where thawing shortens it. */
function thaw(whole: FrozenTail, before: FrozenTail, after: FrozenTail): FrozenTail {
  const tails = after.tails.map((tail, at) => {
    const was = before.tails[at];
    return tail + (whole.tails[at] - was) * (tail < was ? tail / was : 1);
  });
  return { overloaded: after.overloaded, tails };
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

/** Multiples of `step`: every one at first, then each a quarter more than the last. */
function ladder(step: number, end: number): number[] {
  const levels = [0];
  for (let level = 0; level < Math.max(end, 100);)
    levels.push((level += step * (level < 16 * step ? 1 : Math.floor(level / step / 4))));
  return levels;
}
