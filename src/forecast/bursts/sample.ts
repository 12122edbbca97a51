import { z } from 'zod';

const amount = z.number().nonnegative().max(1e60);

/** A short, fine recording of a link in brief: all that is sent with a record and kept with the link. */
export const burstSampleSchema = z.object({
  /** When it ended, in epoch milliseconds; null where the recording has no dates. */
  end: amount.nullable(),
  unit: z.enum(['packets', 'bytes']),
  /** Per second. */
  mean: amount.positive(),
  /** The variance and the third cumulant of the total over so many seconds, from the shortest span to the longest. */
  spans: z
    .array(z.object({ seconds: amount.positive(), variance: amount, third: z.number() }))
    .min(2)
    .max(32),
});
export type BurstSample = z.infer<typeof burstSampleSchema>;
