import { type Counts, normalised } from '../../queue/markov/counts.js';
import type { MarkovSource } from '../../queue/markov/solve.js';
import { type Source, sumOver } from './sources.js';

/** Counts rarer than this are dropped, which keeps a sum over thousands of sources short. */
const LEAST_PROBABILITY = 1e-18;

/** The distribution of a count, after more independent trials with these chances are added to it. */
export function withTrials(probabilities: number[], chances: number[]): number[] {
  return chances.reduce((before, chance) => {
    const after = [...before, 0].map(
      (same, count) => same * (1 - chance) + (count > 0 ? before[count - 1] * chance : 0),
    );
    return after[before.length] < LEAST_PROBABILITY ? after.slice(0, -1) : after;
  }, probabilities);
}

/** A two-state chain, and the distribution of the number of sources that are on in each of its states. */
export interface Switch {
  startRate: number;
  stopRate: number;
  onCounts: [number[], number[]];
}

export function switchOf({ startRate, stopRate }: Source): Switch {
  return { startRate, stopRate, onCounts: [[1], [0, 1]] };
}

/**
 * Several sources as one switch, which is on when more of them are on than on average. It has their distribution in one
 * slot, and their variance over long stretches.
 */
export function lumped(sources: Source[]): Switch {
  const onCount = withTrials(
    [1],
    sources.map(({ onShare }) => onShare),
  );
  const mean = sumOver(sources, ({ onShare }) => onShare);
  const few = onCount.map((share, on) => (on <= mean ? share : 0));
  const many = onCount.map((share, on) => (on > mean ? share : 0));
  const manyShare = many.reduce((sum, share) => sum + share, 0);
  const between = many.reduce((sum, share, on) => sum + share * (on - mean), 0) ** 2 / (manyShare * (1 - manyShare));
  const covariances = sumOver(
    sources,
    ({ onShare, startRate, stopRate }) => onShare * (1 - onShare) * (1 / (startRate + stopRate) - 1),
  );
  const rate = between / (between + Math.max(covariances, 0));
  return {
    startRate: rate * manyShare,
    stopRate: rate * (1 - manyShare),
    onCounts: [normalised(few), normalised(many)],
  };
}

/** Daniëls and Blondia's D-BMAP: each bit of a phase is the state of one switch. `alwaysOn` further sources stay on. */
export function cascadeChain(switches: Switch[], p: number, alwaysOn = 0): MarkovSource {
  const phases = [...Array(2 ** switches.length).keys()];
  const bit = (phase: number, index: number): number => (phase >> index) & 1;
  const counts = (phase: number): Counts => {
    const onCount = switches.reduce((sum, { onCounts }, index) => convolve(sum, onCounts[bit(phase, index)]), [1]);
    // Horner's rule, in the generating function of one source that is on.
    const ofSwitches = onCount.reduceRight(
      (sum, share) => withTrials(sum, [p]).map((one, count) => one + (count ? 0 : share)),
      [0],
    );
    const probabilities = withTrials(ofSwitches, Array<number>(alwaysOn).fill(p));
    const values = [...probabilities.keys()].filter((count) => probabilities[count] > 0);
    return { values, probabilities: values.map((count) => probabilities[count]) };
  };
  const transition = (from: number, to: number): number =>
    switches.reduce((product, { startRate, stopRate }, index) => {
      const change = bit(from, index) ? stopRate : startRate;
      return product * (bit(from ^ to, index) ? change : 1 - change);
    }, 1);
  return { phases: phases.map(counts), transitions: phases.map((from) => phases.map((to) => transition(from, to))) };
}

function convolve(one: number[], other: number[]): number[] {
  const sum = Array<number>(one.length + other.length - 1).fill(0);
  one.forEach((share, count) => other.forEach((more, added) => (sum[count + added] += share * more)));
  return sum;
}
