import { type Counts, expectation, normalised } from './counts.js';

/** Arrivals whose distribution in each slot depends on the phase of a Markov chain. */
export interface MarkovSource {
  phases: Counts[];
  /** `[from][to]`, with every phase reachable from every other; or `cycle`, for one phase after another in a ring. */
  transitions: ArrayLike<number>[] | 'cycle';
  /** Work per arrival. Default 1. */
  scale?: number;
  /** Skips the exact form, and gives any number of phases the same resolution, so that errors cancel between answers. */
  rough?: boolean;
}

/** What the solver needs of a source at every capacity, in arrivals. */
export interface Chain {
  phases: Counts[];
  stationary: number[];
  /** `[phase][phase a slot earlier]`; null for a cycle. */
  backward: number[][] | null;
  /** In slots: no phase takes much longer than this to be forgotten. */
  memory: number;
  means: number[];
  variances: number[];
  mean: number;
  least: number;
  most: number;
  /** Whether every count is a whole number. */
  whole: boolean;
  rough: boolean;
}

export function chainOf({ phases: stated, transitions, rough = false }: MarkovSource): Chain {
  // One kind of array keeps the solver's inner loops free of checks.
  const phases = stated.map(({ values, probabilities, binWidth }) => ({
    values: new Float64Array(values),
    probabilities: new Float64Array(probabilities),
    binWidth,
  }));
  const { stationary, memory } =
    transitions === 'cycle'
      ? { stationary: phases.map(() => 1 / phases.length), memory: phases.length }
      : longRun(transitions);
  const backward =
    transitions === 'cycle'
      ? null
      : stationary.map((_, now) => normalised(stationary.map((share, before) => share * transitions[before][now])));
  const means = phases.map((counts) => expectation(counts, (value) => value));
  return {
    phases,
    stationary,
    backward,
    rough,
    memory,
    means,
    variances: phases.map((counts, phase) => expectation(counts, (value) => (value - means[phase]) ** 2)),
    mean: means.reduce((sum, mean, phase) => sum + stationary[phase] * mean, 0),
    least: Math.min(...phases.map(({ values }) => values[0])),
    most: Math.max(...phases.map(({ values }) => values[values.length - 1])),
    whole: phases.every(({ values, binWidth }) => !binWidth && values.every(Number.isInteger)),
  };
}

/** Grassmann, Taksar and Heyman's (1985) elimination never subtracts, so a very slow chain keeps its digits. */
function longRun(transitions: ArrayLike<number>[]): Pick<Chain, 'stationary' | 'memory'> {
  const rows = transitions.map((row) => Array.from(row));
  // The slots that a step from each phase takes, once it includes the visits to eliminated phases.
  const durations = rows.map(() => 1);
  let memory = 1;
  for (let last = rows.length - 1; last > 0; last--) {
    let leaving = 0;
    for (let to = 0; to < last; to++) leaving += rows[last][to];
    memory = Math.max(memory, durations[last] / leaving);
    for (let from = 0; from < last; from++) {
      rows[from][last] /= leaving;
      durations[from] += rows[from][last] * durations[last];
      for (let to = 0; to < last; to++) rows[from][to] += rows[from][last] * rows[last][to];
    }
  }
  const weights = [1];
  for (let to = 1; to < rows.length; to++) {
    weights.push(weights.reduce((sum, weight, from) => sum + weight * rows[from][to], 0));
  }
  return { stationary: normalised(weights), memory };
}
