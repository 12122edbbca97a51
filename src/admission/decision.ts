import { z } from 'zod';

const nullableNumber = z.number().nullable();

export const decisionSchema = z.object({
  admit: z.boolean(),
  code: z.enum([
    'fits',
    'no-headroom',
    'unknown',
    'stale',
    'warming-up',
    'no-capacity',
    'split-link',
    'too-many-reservations',
    'busy',
    'unavailable',
  ]),
  reason: z.string(),
  headroom: nullableNumber.describe(
    "Capacity to spare with the flow, per second in the link's unit; negative if it does not fit.",
  ),
  headroomBefore: nullableNumber,
  overflowProbability: z.object({ before: nullableNumber, after: nullableNumber }),
  maxCount: z.int().nullable().describe('The largest count of this flow that fits.'),
  id: z.string().nullable().describe('The reservation, if one was made.'),
  heldUntil: z
    .string()
    .nullable()
    .describe(
      "When the reservation lapses: by the clock with a duration or holdFor, and otherwise once the link's measurements get there.",
    ),
});

/** A decision as the caller gets it. */
export const answerSchema = decisionSchema.extend({
  warnings: z
    .array(z.object({ code: z.string(), message: z.string() }))
    .describe("Those of the link's report, and beyond-forecast where the duration is longer than can be judged."),
});

export type Decision = z.infer<typeof decisionSchema>;
export type Answer = z.infer<typeof answerSchema>;

/** A decision made without knowing the link's headroom. */
export function refusal(code: Decision['code'], reason: string): Decision {
  const unknown = {
    headroom: null,
    headroomBefore: null,
    overflowProbability: { before: null, after: null },
    maxCount: null,
  };
  return { admit: false, code, reason, ...unknown, id: null, heldUntil: null };
}
