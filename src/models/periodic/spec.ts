import { z } from 'zod';
import { rateField, scaleField } from '../work-scale.js';
import { shiftPhase } from './phase-shift.js';

const LONGEST_PERIOD = 2048;
/** A shifted rate may fall below zero by this share of the largest, through rounding. */
const ROUNDING = 1e-12;

export const schema = z
  .strictObject({
    kind: z.literal('periodic'),
    rates: z
      .array(rateField)
      .max(LONGEST_PERIOD)
      .refine((rates) => rates.some((rate) => rate >= 1e-30), 'one rate must be above 0'),
    phaseShift: z.strictObject({ harmonic: z.int().min(1), angle: z.number().min(-1e6).max(1e6) }).optional(),
    scale: scaleField,
  })
  .superRefine(({ rates, phaseShift }, context) => {
    if (!phaseShift || rates.length > LONGEST_PERIOD) return;
    if (2 * phaseShift.harmonic >= rates.length) {
      context.addIssue({
        code: 'custom',
        path: ['phaseShift', 'harmonic'],
        message: 'must be less than half the number of rates',
      });
    } else if (Math.min(...shiftPhase(rates, phaseShift)) < -ROUNDING * Math.max(...rates)) {
      context.addIssue({ code: 'custom', path: ['phaseShift', 'angle'], message: 'makes a rate negative' });
    }
  });

export type PeriodicSpec = z.infer<typeof schema>;
