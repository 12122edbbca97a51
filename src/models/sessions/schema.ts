import { z } from 'zod';
import { scaleField } from '../work-scale.js';

/** The bounds are far beyond any link, and keep long totals within a double. */
const rate = z.number().min(1e-15).max(1e15);

export const sessionsSchema = z.strictObject({
  kind: z.literal('sessions'),
  sessionRate: rate,
  packetRate: rate,
  /** Of the Pareto durations: they have a mean, and no variance. */
  shape: z.number().min(1.001).lt(2),
  minDuration: z.number().min(1e-6).max(1e9),
  scale: scaleField,
});

export type SessionsSpec = z.infer<typeof sessionsSchema>;
