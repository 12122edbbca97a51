import { z } from 'zod';
import { rateField, scaleField } from '../work-scale.js';

/** A state that lasts longer than this inverse builds a queue beside which one slot's arrivals round away. */
export const LEAST_SWITCH = 1e-11;
const switchField = z.number().min(LEAST_SWITCH).max(1);

export const schema = z.strictObject({
  kind: z.literal('mmpp2'),
  rates: z.tuple([rateField, rateField]).refine((rates) => Math.max(...rates) >= 1e-30, 'one rate must be above 0'),
  alpha: switchField,
  beta: switchField,
  scale: scaleField,
});

export type Mmpp2Spec = z.infer<typeof schema>;
