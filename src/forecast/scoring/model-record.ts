import { z } from 'zod';

const amount = z.number().nonnegative();

/** When something was fitted, and to what: the slot at which the window ended, and the window in brief. */
const fitted = z.object({ slot: amount, window: z.object({ mean: amount, deviation: amount, needed: amount }) });

/** What a model says of the link. Capacities are per slot. */
const answer = z.object({
  model: z.looseObject({ kind: z.string() }),
  misfit: amount,
  needed: amount,
  /** The tail is at the buffers of `tailLadder`, and an infinite mean is null. */
  queue: z
    .object({
      method: z.string(),
      mean: z.number().nullable(),
      tail: z.array(z.number()),
      resolution: amount.optional(),
    })
    .nullable(),
});

const modelFit = fitted.extend({ kind: z.string(), result: z.union([answer, z.object({ unfit: z.string() })]) });

/** Each model's last fit. It holds for one horizon, capacity, buffer and target. */
export const modelRecord = z.object({
  fits: z.array(modelFit),
  /** The slot by which the budget for refits has paid for these. */
  paidAt: amount.optional(),
  range: fitted.extend({ ends: z.object({ low: z.number(), high: z.number() }).nullable() }),
});

export type ModelRecord = z.infer<typeof modelRecord>;
export type ModelFit = z.infer<typeof modelFit>;
export type ModelAnswer = z.infer<typeof answer>;
export type KeptQueue = NonNullable<ModelAnswer['queue']>;
export type Fitted = z.infer<typeof fitted>;
export type WindowSummary = Fitted['window'];
