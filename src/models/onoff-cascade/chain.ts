import type { Counts } from '../../queue/markov/counts.js';
import type { MarkovSource } from '../../queue/markov/solve.js';
import type { Source } from './sources.js';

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

/**
 * Daniëls and Blondia's D-BMAP: each bit of a phase says whether one source is on. `others` is the distribution of
 * further arrivals, which are independent from slot to slot.
 */
export function cascadeChain(sources: Source[], p: number, others = [1]): MarkovSource {
  const phases = [...Array(2 ** sources.length).keys()];
  const isOn = (phase: number, index: number): boolean => ((phase >> index) & 1) === 1;
  const counts = (phase: number): Counts => {
    const probabilities = withTrials(
      others,
      sources.filter((_, index) => isOn(phase, index)).map(() => p),
    );
    const values = [...probabilities.keys()].filter((count) => probabilities[count] > 0);
    return { values, probabilities: values.map((count) => probabilities[count]) };
  };
  const transition = (from: number, to: number): number =>
    sources.reduce((product, { startRate, stopRate }, index) => {
      const change = isOn(from, index) ? stopRate : startRate;
      return product * (isOn(from ^ to, index) ? change : 1 - change);
    }, 1);
  return { phases: phases.map(counts), transitions: phases.map((from) => phases.map((to) => transition(from, to))) };
}
