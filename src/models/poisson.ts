import { z } from 'zod';
import { poissonCounts } from '../queue/markov/counts.js';
import { markovQueue } from '../queue/markov/solve.js';
import { geometricAutocovariance } from './geometric-memory.js';
import type { ModelFamily } from './model.js';
import { notArrivals, rateField, scaleEntry, scaleField, scaleForNoise } from './work-scale.js';

const schema = z.strictObject({ kind: z.literal('poisson'), rate: rateField.min(1e-30), scale: scaleField });

export type PoissonSpec = z.infer<typeof schema>;

/** Independent Poisson counts of arrivals, each of which brings `scale` of work. */
export const poisson: ModelFamily<PoissonSpec> = {
  kind: 'poisson',
  schema,
  create: (spec) => {
    const { rate, scale = 1 } = spec;
    const variance = rate * scale ** 2;
    return {
      spec,
      mean: rate * scale,
      variance,
      hurst: 0.5,
      autocovariance: (maxLag) => geometricAutocovariance(variance, 0, maxLag),
      generate: (slots, random) => new Float64Array(slots).map(() => scale * random.poisson(rate)),
      queue: markovQueue((effort) => ({ phases: [poissonCounts(rate, effort)], transitions: [[1]], scale })),
    };
  },
  fit: (sample) => {
    const scale = scaleForNoise(sample.variance, sample);
    return notArrivals(sample) ?? { kind: 'poisson', rate: sample.mean / scale, ...scaleEntry(scale) };
  },
};
