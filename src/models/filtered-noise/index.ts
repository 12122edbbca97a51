import { z } from 'zod';
import { OVERLOADED, type Effort, type QueueAnswer } from '../../queue/answer.js';
import { crossingQueue } from '../../queue/crossing.js';
import type { Sample } from '../../stats/sample.js';
import { fitGeometricDecay, geometricAutocovariance, LARGEST_DECAY } from '../geometric-memory.js';
import type { ModelFamily, Unfit } from '../model.js';
import { meanField, varianceField } from '../moment-fields.js';
import { generateMessages, messageClasses } from './messages.js';
import { messageTotals } from './totals.js';

/** Of messages alive at once, which is mean² / variance. More would not be counted exactly in a double. */
const [FEWEST_ALIVE, MOST_ALIVE] = [1e-12, 1e15];
/** A fitted decay this many standard errors below zero is no accident. */
const STANDARD_ERRORS = 3;

function isCountable({ mean, variance }: { mean: number; variance: number }): boolean {
  return mean ** 2 / variance >= FEWEST_ALIVE && mean ** 2 / variance <= MOST_ALIVE;
}

const schema = z
  .strictObject({
    kind: z.literal('filtered-noise'),
    mean: meanField,
    variance: varianceField,
    decay: z.number().min(0).max(LARGEST_DECAY),
  })
  .refine(isCountable, { path: ['variance'], error: 'must be between 1e-15 and 1e12 times the square of the mean' });

export type FilteredNoiseSpec = z.infer<typeof schema>;

/** Hajek and He's (1998) randomly filtered white noise: messages that each send steadily for a geometric time. */
export const filteredNoise: ModelFamily<FilteredNoiseSpec> = {
  kind: 'filtered-noise',
  schema,
  create(spec) {
    const { mean, variance, decay } = spec;
    const classes = messageClasses(mean, variance);
    const totals = messageTotals(classes, decay);
    const queue = (capacity: number, effort?: Effort): QueueAnswer => {
      if (mean >= capacity) return OVERLOADED;
      const answer = crossingQueue('saddlepoint-crossing', totals, capacity - mean, effort);
      const isPapersQueue = capacity === 1 && variance >= mean;
      return isPapersQueue ? { method: 'hajek-he', mean: meanAtUnitCapacity(spec), tail: answer.tail } : answer;
    };
    return {
      spec,
      mean,
      variance,
      hurst: 0.5,
      autocovariance: (maxLag) => geometricAutocovariance(variance, decay, maxLag),
      generate: (slots, random) => generateMessages(classes, decay, slots, random),
      queue,
    };
  },
  fit,
};

/** Exact, and the same for every member of the class (section IV-E). */
function meanAtUnitCapacity({ mean, variance, decay }: FilteredNoiseSpec): number {
  const varianceRate = (variance * (1 + decay)) / (1 - decay);
  return (varianceRate + mean * mean - mean) / (2 * (1 - mean)) - (decay * mean) / (1 - decay);
}

function fit(sample: Sample): FilteredNoiseSpec | Unfit {
  const { mean, variance, measured } = sample;
  if (!isCountable(sample)) return { unfit: 'the counts are too nearly constant' };
  const decay = fitGeometricDecay(sample);
  if (decay < -STANDARD_ERRORS / Math.sqrt(measured)) {
    return { unfit: 'the counts are negatively correlated, which overlapping messages cannot be' };
  }
  return { kind: 'filtered-noise', mean, variance, decay: Math.max(0, decay) };
}
