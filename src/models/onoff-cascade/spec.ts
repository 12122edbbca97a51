import { z } from 'zod';
import { scaleField } from '../work-scale.js';

/** In slots. A source that stays on for longer builds a queue beside which one slot's arrivals round away. */
const LONGEST_ON_TIME = 1e11;

export const schema = z
  .strictObject({
    kind: z.literal('onoff-cascade'),
    a: z.number().max(1e6),
    b: z.number().min(1.05),
    p: z.number().min(1e-12).max(1),
    sources: z.int().min(1).max(1000).optional(),
    scale: scaleField,
    /** Steady work a slot, beside the sources. */
    base: z.number().min(0).max(1e30).optional(),
  })
  .refine(({ a, b }) => a > b, { path: ['a'], error: 'must be greater than b' })
  .refine(({ a, b, sources = 0 }) => (a / b) ** sources <= LONGEST_ON_TIME, {
    path: ['sources'],
    error: 'the last source would stay on for over 1e11 slots; leave the field out for infinitely many',
  });

export type CascadeSpec = z.infer<typeof schema>;
