import { z } from 'zod';
import { average } from '../forecast/weighted.js';
import type { TrafficModel } from '../models/model.js';
import { seededRandom } from '../numeric/random.js';
import { partitioned } from '../stats/quantile.js';

const amount = z.number().nonnegative();

/** The distribution of a source's total over `seconds`. Where `variance` is above 0, a Gaussian tail is its floor. */
const spanSchema = z.object({
  seconds: z.number().positive(),
  values: z.array(amount),
  shares: z.array(amount),
  variance: amount,
});

/** How much a source may send in any span of time. Reservations keep it, so it is part of the saved format. */
export const profileSchema = z.union([
  /** A token bucket, per second. A null peak or burst has no bound. */
  z.object({ rate: amount, peak: amount.nullable(), burst: amount.nullable() }),
  z.object({ spans: z.array(spanSchema).min(1) }),
]);

export type Profile = z.infer<typeof profileSchema>;
export type Span = z.infer<typeof spanSchema>;

/** Equal groups for the body of a distribution; above them each group is half of what is left. */
const BODY_GROUPS = 16;
const MODEL_SLOTS = 32_768;
/** A model that draws its arrivals one by one gets a shorter run: about a second's worth. */
const MODEL_DRAWS = 1e7;

/** 1, 2, 4, … slots, up to the first that covers the horizon. */
export function spanSlots(horizon: number): number[] {
  return Array.from({ length: Math.ceil(Math.log2(horizon)) + 1 }, (_, octave) => 2 ** octave);
}

/** The total before each slot, and after the last. */
export function runningTotalOf(counts: Float64Array): Float64Array {
  const totals = new Float64Array(counts.length + 1);
  for (let slot = 0; slot < counts.length; slot++) totals[slot + 1] = totals[slot] + counts[slot];
  return totals;
}

function groupStarts(length: number): number[] {
  const starts = [];
  for (let first = 0; first < length; first += Math.ceil(Math.min(length / BODY_GROUPS, (length - first) / 2)))
    starts.push(first);
  return starts;
}

function spanOf(
  runningTotal: Float64Array,
  slots: number,
  slotSeconds: number,
  variance: (seen: number) => number,
): Span {
  const stride = Math.ceil(slots / 2);
  const totals = new Float64Array(Math.floor((runningTotal.length - 1 - slots) / stride) + 1);
  for (let index = 0; index < totals.length; index++)
    totals[index] = runningTotal[index * stride + slots] - runningTotal[index * stride];
  const starts = groupStarts(totals.length);
  const grouped = partitioned(totals, starts);
  const groups = starts.map((first, index) => grouped.subarray(first, starts.at(index + 1)));
  const values = groups.map((group) => Math.max(0, average(group)));
  const shares = groups.map(({ length }) => length / totals.length);
  const mean = average(totals);
  let squares = 0;
  for (let index = 0; index < totals.length; index++) squares += (totals[index] - mean) ** 2;
  return { seconds: slots * slotSeconds, values, shares, variance: variance(squares / totals.length) };
}

export interface Scope {
  slotSeconds: number;
  horizon: number;
  target: number;
}

function sampledProfile(
  counts: Float64Array,
  { slotSeconds, horizon }: Scope,
  floor: (slots: number, seen: number) => number,
): Profile {
  const runningTotal = runningTotalOf(counts);
  const seenOften = spanSlots(horizon).filter((slots) => slots <= Math.max(1, counts.length / 4));
  return { spans: seenOften.map((slots) => spanOf(runningTotal, slots, slotSeconds, (seen) => floor(slots, seen))) };
}

/** A link's own measured counts, as they are: to credit it with a wider tail would make new flows look cheaper. */
export function linkProfile(counts: Float64Array, scope: Scope): Profile {
  return sampledProfile(counts, scope, () => 0);
}

/** A flow like these measured counts. Over spans too few to show the target, its tail is at least Gaussian. */
export function measuredProfile(counts: Float64Array, scope: Scope): Profile {
  return sampledProfile(counts, scope, (slots, seen) => (scope.target * counts.length < slots ? seen : 0));
}

/** A seeded run of the model, moved to its true mean. Its closed-form variance stands in for what the run missed. */
export function modelProfile(model: TrafficModel, scope: Scope): Profile {
  const length = Math.min(MODEL_SLOTS, Math.ceil(MODEL_DRAWS / (model.drawsPerSlot ?? 1)));
  const run = model.generate(length, seededRandom(1)).map((count) => Math.max(0, count));
  const shortfall = model.mean - run.reduce((sum, count) => sum + count) / run.length;
  const covariance = model.autocovariance(Math.min(2 * scope.horizon, Math.ceil(length / 4)));
  const varianceOver = (slots: number): number =>
    covariance.subarray(0, slots).reduce((sum, value, lag) => sum + (lag === 0 ? 1 : 2) * (slots - lag) * value, 0);
  return sampledProfile(
    run.map((count) => count + Math.max(0, shortfall)),
    scope,
    (slots, seen) => {
      const variance = Math.max(0, varianceOver(slots));
      return scope.target * length < slots || seen < variance / 2 ? variance : 0;
    },
  );
}

/** Per second. */
export function meanRate(profile: Profile): number {
  if ('rate' in profile) return profile.rate;
  const [{ values, shares, seconds }] = profile.spans;
  return values.reduce((sum, value, index) => sum + value * shares[index], 0) / seconds;
}

/**
 * The most that a token bucket sends in `seconds`. Spans are an octave apart, and a burst that ends between two leaves
 * its longest queue there. So it is charged to the longer span, with all that the link could serve of it in the rest.
 */
function mostOver(
  { rate, peak, burst }: Extract<Profile, { rate: number }>,
  seconds: number,
  capacity: number,
): number {
  const [top, depth] = [peak ?? Infinity, burst ?? Infinity];
  const lasts = depth / (top - rate);
  const endsWithin = lasts > seconds / 2 && lasts < seconds;
  if (endsWithin) return top * lasts + Math.min(top, Math.max(rate, capacity)) * (seconds - lasts);
  return Math.min(top * seconds, rate * seconds + depth);
}

/**
 * The distribution of the source's total over `seconds`, on a link of this capacity. Where that is not known, it is the
 * worst that the profile allows. Counts are taken as even within their slots.
 */
export function totalOver(profile: Profile, seconds: number, capacity: number): Span {
  if ('rate' in profile) {
    // Of all sources with this mean and bound, all or nothing has the heaviest tail (Hoeffding 1963).
    const [mean, most] = [profile.rate * seconds, mostOver(profile, seconds, capacity)];
    return { seconds, values: [0, most], shares: [1 - mean / most, mean / most], variance: 0 };
  }
  const span = profile.spans.findLast((each) => each.seconds <= seconds * (1 + 1e-9)) ?? profile.spans[0];
  const stretch = seconds / span.seconds;
  return {
    ...span,
    seconds,
    values: span.values.map((value) => value * stretch),
    variance: span.variance * stretch ** 2,
  };
}
