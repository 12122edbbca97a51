/**
 * Elastic transfers share a port as jobs share a processor (Berger and Kogan 2000). The port is full for the share of
 * time that its load is of its capacity, and one more long transfer gets what that load leaves. Rates are per slot.
 */
import { measuredCounts } from '../../queue/replay.js';
import type { ForecastSettings } from '../assessment.js';
import { BUSY_POLL } from '../bursts/infer.js';
import { newest } from '../candidates/level.js';
import { recentSlots } from '../port/dropping.js';
import { LONG_SLOT_SECONDS } from '../growth-limit.js';
import { TUNING } from '../tuning.js';
import { average } from '../weighted.js';
import { laplaceQuantile } from '../../numeric/laplace-quantile.js';
import { steadySpan } from '../classes/steady-span.js';

/** What the senders get through. What a port drops is sent again, so it is no part of that. */
export interface ElasticLoad {
  now: number;
  expected: number;
  safe: number;
}

export function elasticLoad(
  carried: Float64Array,
  { slotSeconds, horizon, confidence }: ForecastSettings,
): ElasticLoad {
  const sent = measuredCounts(carried);
  const last = newest(sent, horizon);
  if (slotSeconds >= LONG_SLOT_SECONDS) {
    const quantile = (polls: Float64Array, probability: number): number =>
      polls.toSorted()[Math.floor(probability * (polls.length - 1))];
    const expected = quantile(last, BUSY_POLL);
    const safe = Math.max(expected, quantile(sent, 1 - (1 - BUSY_POLL) * (1 - confidence)));
    return { now: average(newest(sent, recentSlots(slotSeconds))), expected, safe };
  }
  // The sizes of transfers are heavy-tailed, so one horizon's mean is mostly noise, and the margin is for that of many.
  const piece = Math.ceil(Math.min(horizon, sent.length / 2));
  const levels = Array.from({ length: Math.floor(sent.length / piece) }, (_, age) =>
    average(sent.subarray(sent.length - (age + 1) * piece, sent.length - age * piece)),
  );
  const expected = Math.max(average(sent), average(newest(sent, Math.max(steadySpan([sent], horizon), horizon))));
  const spread = average(levels.map((level) => Math.abs(level - average(levels)))) / Math.sqrt(levels.length);
  return { now: average(last), expected, safe: expected + laplaceQuantile(confidence) * spread };
}

/** A transfer gets the `efficiency` share of what the load leaves. `wanted` is the rate that it should get, if any is set. */
export interface Transfers {
  efficiency: number;
  wanted?: number;
}

export function transferRateAt(capacity: number, load: number, { efficiency }: Transfers): number {
  return efficiency * Math.max(capacity - load, 0);
}

/** The capacity that leaves a transfer the rate that is wanted or, with none, that is not full most of the time. */
export function capacityFor(load: number, { efficiency, wanted }: Transfers): number {
  return wanted === undefined ? load / TUNING.elastic.mostlyFull : load + wanted / efficiency;
}

/** The inverse: the load that this capacity can carry. */
export function loadWithin(capacity: number, { efficiency, wanted }: Transfers): number {
  return wanted === undefined ? capacity * TUNING.elastic.mostlyFull : Math.max(capacity - wanted / efficiency, 0);
}
