import type { Random } from '../../numeric/random.js';
import type { QueueSolver } from '../../queue/answer.js';
import { markovQueue } from '../../queue/markov/solve.js';
import { peakedness } from '../../stats/peakedness.js';
import type { TrafficModel } from '../model.js';
import { phasesOf } from './phases.js';
import type { TesSpec } from './schema.js';
import { Sequence } from './sequence.js';
import { SIMULATED_SLOTS, simulatedQueue } from './simulated-queue.js';

const PEAKEDNESS_LAGS = 512;

/** Traffic whose counts in successive slots are the TES+ sequence. */
export function countsModel(spec: TesSpec): TrafficModel<TesSpec> {
  const sequence = new Sequence(spec);
  const { mean, variance } = sequence.marginal;
  const generate = (slots: number, random: Random): Float64Array => new Float64Array(slots).map(sequence.walk(random));
  const solver = (): QueueSolver => {
    const sourceFor = phasesOf(sequence, spec.innovation);
    return sourceFor ? markovQueue(sourceFor) : simulatedQueue(mean, (random) => generate(SIMULATED_SLOTS, random));
  };
  let solve: QueueSolver | undefined;
  return {
    spec,
    mean,
    variance,
    hurst: 0.5,
    autocovariance: (maxLag) => sequence.autocovariance(maxLag),
    generate,
    queue: (capacity, effort) => (solve ??= solver())(capacity, effort),
    details: () => {
      const autocorrelation = sequence.autocovariance(PEAKEDNESS_LAGS).map((covariance) => covariance / variance);
      return {
        peakedness: (1 + sequence.covarianceSum() / mean) / 2,
        peakednessFunction: peakedness(mean, variance, autocorrelation),
        spectrum: sequence.spectrum(),
      };
    },
  };
}
