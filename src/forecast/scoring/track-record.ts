import { z } from 'zod';
import { modelRecord } from './model-record.js';
import { TUNING } from '../tuning.js';

/** How many horizons a link remembers. */
export const MEMORY: number = TUNING.record.memory;

const amount = z.number().nonnegative();
const count = z.int().min(0).max(MEMORY);
const running = z.object({ count, mean: z.number() });

/** What was forecast and then needed, per slot. It holds for one horizon, buffer and target. */
const capacityRecord = z.object({
  /** Newest first: the capacity needed, the mean count, and the blend's forecast of the need. */
  horizons: z.array(z.object({ needed: amount, level: amount, blend: amount.nullable() })).max(MEMORY),
  /** By kind of candidate: its loss less the blend's, and its log error. */
  scores: z.record(z.string(), z.object({ regret: running, error: running })),
  /** The logarithm of the factor on the safe margin. */
  stretch: z.number(),
  missed: running,
  error: running,
  /** The forecast that awaits its outcome. */
  pending: z
    .object({
      blend: amount,
      candidates: z.record(z.string(), amount),
      required: amount,
      safe: amount.nullable(),
    })
    .nullable(),
});

/** What the queue did in past horizons. It holds for one horizon, buffer and capacity. */
const queueRecord = z.object({
  count,
  mean: amount,
  /** At the buffers of `bufferGrid`. */
  tail: z.array(amount),
  predicted: running,
  realised: running,
  /** The overflow probability that awaits its outcome. */
  pending: amount.nullable(),
  /** The share of traffic lost: in all past horizons, and in those that were forecast. The first release kept none. */
  loss: z.object({ history: running, predicted: running, realised: running, pending: amount.nullable() }).optional(),
});

const learned = z.object({
  /** The boundary at which it was written. */
  slot: amount,
  /** The settings that it was made under. */
  asked: z.object({ horizon: amount, capacity: amount.nullable(), buffer: amount, target: amount, confidence: amount }),
  capacities: capacityRecord,
  queues: queueRecord.nullable(),
});

/** The last horizon, or two in a row, that needed far more than all the others. */
const outlier = z.object({
  /** Its slots, from `from` to before `to`. */
  from: amount,
  to: amount,
  needed: amount,
  /** Until it is forgotten: the need that another horizon must stay within, and the record to go back to. */
  waiting: z.object({ fence: amount, before: learned.nullable() }).optional(),
});

/** How the capacities fared that were forecast from the bursts inside a link's polls. */
const burstRecord = z.object({
  stretch: z.number(),
  missed: running,
  error: running,
  pending: z.object({ required: amount, safe: amount }).nullable(),
});

const share = z.object({ predicted: running, realised: running, pending: amount.nullable() });

/** How the forecasts of a port's classes fared, or that of a link's delay, which is its one class with no name. */
const classRecord = z.object({
  needs: burstRecord,
  classes: z.array(z.object({ name: z.string(), loss: share, late: share })),
});

/** What last showed the traffic to be elastic, the slot until which that holds, and the port's loss at the time. */
const elasticRecord = z.object({
  sign: z.enum(['back-off', 'capacity-change']),
  until: amount,
  loss: amount,
});

export const trackRecordSchema = learned.extend({
  models: modelRecord.optional(),
  outlier: outlier.optional(),
  bursts: burstRecord.optional(),
  classes: classRecord.optional(),
  elastic: elasticRecord.optional(),
});

/** What a link remembers of its past horizons and of how its forecasts fared. */
export type TrackRecord = z.infer<typeof trackRecordSchema>;
export type CapacityRecord = z.infer<typeof capacityRecord>;
export type QueueRecord = z.infer<typeof queueRecord>;
export type BurstRecord = z.infer<typeof burstRecord>;
export type ClassRecord = z.infer<typeof classRecord>;
export type ElasticRecord = z.infer<typeof elasticRecord>;
export type Outlier = z.infer<typeof outlier>;
/** The settings on which forecasts depend. */
export type ScoredSettings = TrackRecord['asked'];
/** A plain mean of the first `MEMORY` values, which then forgets at that pace. */
export type RunningMean = z.infer<typeof running>;

export const EMPTY_MEAN: RunningMean = { count: 0, mean: 0 };

export function addToMean({ count, mean }: RunningMean, value: number): RunningMean {
  const counted = Math.min(count + 1, MEMORY);
  return { count: counted, mean: mean + (value - mean) / counted };
}

/** Whether the target is too small for one horizon to show. */
export function isExtrapolated({ target, horizon }: Pick<ScoredSettings, 'target' | 'horizon'>): boolean {
  return target < 1 / horizon;
}

/** The horizons for which the blend made a forecast. */
export function scoredHorizons(horizons: CapacityRecord['horizons']): { needed: number; blend: number }[] {
  return horizons.filter((horizon): horizon is typeof horizon & { blend: number } => horizon.blend !== null);
}
