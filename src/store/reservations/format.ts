import { z } from 'zod';
import type { Flows } from '../../admission/headroom.js';
import { profileSchema } from '../../admission/profile.js';
import { Unavailable } from '../../runtime/errors.js';
import { decisionSchema } from '../../admission/decision.js';

/** Part of format version 1. */
const reservationSchema = z.object({
  profile: profileSchema,
  count: z.int().min(1),
  /** When it was admitted, in epoch milliseconds. */
  since: z.number(),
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

/** Flows with equal profiles as one entry, so that the cost of judging grows with the kinds of flow. */
export function grouped(reservations: Reservation[]): Flows[] {
  const groups = new Map<string, Flows>();
  for (const { profile, count } of reservations) {
    const key = JSON.stringify(profile);
    groups.set(key, { profile, count: count + (groups.get(key)?.count ?? 0) });
  }
  return [...groups.values()];
}
