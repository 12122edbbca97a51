import { z } from 'zod';
import { profileSchema } from '../../admission/profile.js';
import { Unavailable } from '../../runtime/errors.js';
import { decisionSchema } from '../../admission/decision.js';

/** Part of format version 1. */
const reservationSchema = z.object({
  profile: profileSchema,
  count: z.int().min(1),
  /** That of the profile. Releases up to 0.1.0 wrote none. */
  unit: z.enum(['packets', 'bytes']).optional(),
  /** On a link with classes. */
  class: z.string().optional(),
  /** When it was admitted, in epoch milliseconds. */
  since: z.number(),
  /** Where the caller said how long it stands: the time at which it ends. The first release wrote none. */
  until: z.number().optional(),
  /** Where the caller gave a duration: the time until which the hours ahead are booked. Nor did it write this. */
  ends: z.number().optional(),
  /** A digest of the request, and the answer that a retry of it gets. */
  asked: z.string(),
  decision: decisionSchema,
});

export type Reservation = z.infer<typeof reservationSchema>;

/** One that cannot be read holds an unknown amount, so nothing is admitted until it is released. */
export function readReservation(id: string, stored: string): Reservation {
  try {
    return reservationSchema.parse(JSON.parse(stored));
  } catch {
    throw new Unavailable(`the reservation ${id} cannot be read; release it`);
  }
}
