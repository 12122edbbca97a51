import { z } from 'zod';
import type { Random } from '../numeric/random.js';
import { addieZukermanQueue, addieZukermanTail } from '../queue/addie-zukerman.js';
import { OVERLOADED, type Effort, type QueueAnswer } from '../queue/answer.js';
import { crossingQueue, gaussianTotals } from '../queue/crossing.js';
import { InputError } from '../units/input-error.js';
import {
  fitGeometricDecay,
  geometricAutocovariance,
  geometricTotalVariance,
  LARGEST_DECAY,
} from './geometric-memory.js';
import type { ModelFamily } from './model.js';
import { meanField, varianceField } from './moment-fields.js';

const schema = z.strictObject({
  kind: z.literal('ar1'),
  mean: meanField,
  variance: varianceField,
  a: z.number().min(-LARGEST_DECAY).max(LARGEST_DECAY),
});

export type Ar1Spec = z.infer<typeof schema>;

/** Gaussian counts, each correlated by `a` with the one before (Addie and Zukerman 1993). They can be negative. */
export const ar1: ModelFamily<Ar1Spec> = {
  kind: 'ar1',
  schema,
  create: (spec) => ({
    spec,
    mean: spec.mean,
    variance: spec.variance,
    hurst: 0.5,
    autocovariance: (maxLag) => geometricAutocovariance(spec.variance, spec.a, maxLag),
    generate: (slots, random) => generate(spec, slots, random),
    queue: (capacity, effort) => queue(spec, capacity, effort),
    details: ({ capacity }) => ({
      asymptoticVarianceRate: varianceRate(spec),
      ...(capacity !== null &&
        capacity > spec.mean &&
        spec.a >= 0 &&
        addieZukermanTail(capacity - spec.mean, spec.variance, varianceRate(spec))),
    }),
  }),
  fit: (sample) => ({ kind: 'ar1', mean: sample.mean, variance: sample.variance, a: fitGeometricDecay(sample) }),
};

/**
 * Independent sources on one link. Means, variances and asymptotic variance rates add, and they are all that Addie
 * and Zukerman's tail depends on. Where the sources share one `a`, the sum is exactly this process.
 */
export function superposeAr1(sources: readonly Ar1Spec[]): Ar1Spec {
  if (sources.length === 0) throw new InputError('a superposition needs at least one source');
  const sum = (of: (source: Ar1Spec) => number): number => sources.reduce((total, source) => total + of(source), 0);
  const variance = sum((source) => source.variance);
  const rate = sum(varianceRate);
  return { kind: 'ar1', mean: sum((source) => source.mean), variance, a: (rate - variance) / (rate + variance) };
}

function varianceRate({ variance, a }: Ar1Spec): number {
  return (variance * (1 + a)) / (1 - a);
}

function queue(spec: Ar1Spec, capacity: number, effort?: Effort): QueueAnswer {
  if (spec.mean >= capacity) return OVERLOADED;
  if (spec.a >= 0) return addieZukermanQueue(capacity - spec.mean, spec.variance, varianceRate(spec));
  // Under negative correlation the variance rate hides the short stretches that fill the queue.
  const totals = gaussianTotals((slots) => spec.variance * geometricTotalVariance(spec.a, slots, 'odd'));
  return crossingQueue('gaussian-crossing', totals, capacity - spec.mean, effort);
}

function generate({ mean, variance, a }: Ar1Spec, slots: number, random: Random): Float64Array {
  const counts = new Float64Array(slots);
  const innovation = Math.sqrt(variance * (1 - a * a));
  let offset = Math.sqrt(variance) * random.normal();
  for (let slot = 0; slot < slots; slot++) {
    counts[slot] = mean + offset;
    offset = a * offset + innovation * random.normal();
  }
  return counts;
}
