import { z } from 'zod';

export const trackRecordSchema = z.object({ slot: z.number() });

/** What a link remembers of its past forecasts. */
export type TrackRecord = z.infer<typeof trackRecordSchema>;
