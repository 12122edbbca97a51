/** A short, fine recording of a link, in brief: what it needed at a ladder of buffers. */
import { z } from 'zod';
import { needed } from '../../queue/needed.js';
import { measuredCounts } from '../../queue/replay.js';
import { InputError } from '../../units/input-error.js';
import type { Unit } from '../../units/quantity.js';
import { TUNING } from '../tuning.js';
import { average } from '../weighted.js';
import { likeliestPath, scaleFor, type Bursts } from './tail.js';

/** The overflow probabilities at which a need is read. Some thousands of slots show both. */
const OVERFLOWS = [0.01, 0.002];
const FEWEST_SLOTS = 1000;
/** Buffers are an octave apart, from this share of a slot's mean traffic. Under it, the slots hide what fills them. */
const SHALLOWEST = 1 / 16;
/** A queue must have time to fill a buffer and drain many times over. */
const DEEPEST_SHARE = 1 / 64;
const MOST_BUFFERS = 16;
/** No bursts are taken to need less than this beyond their mean. */
const LEAST_EXCESS = 1.002;

const amount = z.number().positive().max(1e30);

/** All that is sent with a record and kept with the link. Rates are per second. */
export const burstSampleSchema = z.object({
  /** When it ended, in epoch milliseconds; null where the recording has no dates. */
  end: z.number().nullable(),
  unit: z.enum(['packets', 'bytes']),
  mean: amount,
  /** By buffer, ascending: the capacity needed for each of the {@link OVERFLOWS}. */
  needs: z
    .array(z.object({ buffer: amount, capacities: z.array(amount).length(OVERFLOWS.length) }))
    .min(1)
    .max(MOST_BUFFERS),
});
export type BurstSample = z.infer<typeof burstSampleSchema>;

/** `offered` is the recording's traffic, slot by slot. */
export function summarizeSample(
  offered: Float64Array,
  slotSeconds: number,
  unit: Unit,
  end: number | null,
): BurstSample {
  const counts = measuredCounts(offered);
  const mean = average(counts);
  if (counts.length < FEWEST_SLOTS) {
    throw new InputError(`a sample takes ${FEWEST_SLOTS} measured slots, and this has ${counts.length}`);
  }
  if (mean === 0) throw new InputError('the sample holds no traffic');
  const rate = (count: number): number => Number((count / slotSeconds).toPrecision(6));
  const needs = Array.from({ length: MOST_BUFFERS }, (_, octave) => SHALLOWEST * 2 ** octave)
    .filter((slots) => slots <= DEEPEST_SHARE * counts.length)
    .map((slots) => Number((slots * mean).toPrecision(6)))
    .map((buffer) => ({
      buffer,
      capacities: OVERFLOWS.map((overflow) =>
        rate(Math.max(needed(counts, { buffer }, { overflow }), LEAST_EXCESS * mean)),
      ),
    }));
  return { end, unit, mean: rate(mean), needs };
}

/** The bursts that best give what the sample needed at the buffers around this one; null where it has none near. */
export function burstsOfSample({ mean, needs }: BurstSample, buffer: number, pollSeconds: number): Bursts | null {
  const near = needs.filter((need) => Math.abs(Math.log2(need.buffer / buffer)) <= 1.5);
  if (near.length === 0) return null;
  const fits = TUNING.bursts.hursts.map((hurst) => {
    const logs = near.flatMap(({ buffer: level, capacities }) =>
      capacities.map((capacity, index) => {
        const served = Math.max(capacity, LEAST_EXCESS * mean) * pollSeconds;
        return Math.log(scaleFor(likeliestPath(hurst, mean * pollSeconds, served, level), OVERFLOWS[index]));
      }),
    );
    const centre = average(logs);
    return { hurst, scale: Math.exp(centre), misfit: average(logs.map((log) => (log - centre) ** 2)) };
  });
  const { hurst, scale } = fits.reduce((best, fit) => (fit.misfit < best.misfit ? fit : best));
  return scale > 0 && scale < Infinity ? { hurst, scale } : null;
}
