import type { Random } from '../../numeric/random.js';
import { poissonCounts } from '../../queue/markov/counts.js';
import { markovQueue } from '../../queue/markov/solve.js';
import { geometricAutocovariance } from '../geometric-memory.js';
import type { ModelFamily } from '../model.js';
import { fitMmpp2 } from './fit.js';
import { type Mmpp2Spec, schema } from './spec.js';

export type { Mmpp2Spec } from './spec.js';

/** Poisson arrivals at one of two rates, switched by a Markov chain (Hajek and He 1998, section II). */
export const mmpp2: ModelFamily<Mmpp2Spec> = {
  kind: 'mmpp2',
  schema,
  create: (spec) => {
    const { rates, alpha, beta, scale = 1 } = spec;
    const mean = (scale * (beta * rates[0] + alpha * rates[1])) / (alpha + beta);
    const rateVariance = alpha * beta * ((scale * (rates[1] - rates[0])) / (alpha + beta)) ** 2;
    const decay = 1 - alpha - beta;
    const variance = rateVariance + scale * mean;
    const transitions = [
      [1 - alpha, alpha],
      [beta, 1 - beta],
    ];
    return {
      spec,
      mean,
      variance,
      hurst: 0.5,
      autocovariance: (maxLag) => geometricAutocovariance(rateVariance, decay, maxLag).fill(variance, 0, 1),
      generate: (slots, random) => generate(spec, slots, random),
      queue: markovQueue((effort) => ({
        phases: rates.map((rate) => poissonCounts(rate, effort)),
        transitions,
        scale,
      })),
      details: () => ({ rateVariance, decay }),
    };
  },
  fit: fitMmpp2,
};

function generate({ rates, alpha, beta, scale = 1 }: Mmpp2Spec, slots: number, random: Random): Float64Array {
  const leaving = [alpha, beta];
  let state = random.uniform() < alpha / (alpha + beta) ? 1 : 0;
  return new Float64Array(slots).map(() => {
    if (random.uniform() < leaving[state]) state = 1 - state;
    return scale * random.poisson(rates[state]);
  });
}
