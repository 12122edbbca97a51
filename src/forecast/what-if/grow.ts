/**
 * More users like today's. Their mean grows in proportion, and so do the day's swings, which they share. Their bursts are
 * independent, and grow by the root.
 */
import { evaluate } from '../../queue/evaluate.js';
import type { Blend } from '../blend.js';
import { newest } from '../candidates/level.js';
import { meanOver } from '../candidates/scenarios.js';
import { LONG_SLOT_SECONDS, needWhenGrown } from '../growth-limit.js';
import type { DayAhead } from '../outlook/outlook.js';
import { growthTowards } from '../outlook/growth.js';
import { recentSlots } from '../port/dropping.js';
import type { DropsSeen } from '../port/observe-drops.js';
import type { PortWindow } from '../port/port-forecast.js';
import type { ScoredSettings } from '../scoring/track-record.js';
import { average } from '../weighted.js';

/** What a count becomes, about this `mean`. The counts of `polls` show only the swings. */
export function moreUsers(growth: number, mean: number, polls: boolean): (count: number) => number {
  return (count) => (polls ? growth * count : Math.max(growth * mean + Math.sqrt(growth) * (count - mean), 0));
}

/**
 * The queue of the grown scenarios. Where their replay and the `required` capacity fall on two sides of the target, the
 * capacity decides, as it does the growth limit: the tail then falls exponentially from the mean load to it.
 */
function grownQueue(
  { scenarios, required }: Pick<Blend, 'scenarios' | 'required'>,
  mean: number,
  { capacity, buffer, target }: ScoredSettings & { capacity: number },
): NonNullable<Blend['queue']> {
  const outcomes = (size: number, figure: 'overflow' | 'mean'): number =>
    meanOver(scenarios, (scenario) => evaluate(scenario, { service: capacity, buffer: size })[figure]);
  const replayed = outcomes(buffer, 'overflow');
  const byNeed = target ** (Math.max(capacity - mean, 0) / Math.max(required - mean, 0) || 0);
  const overflow = replayed > target === required > capacity ? replayed : byNeed;
  const tail = (size: number): number =>
    size === buffer ? overflow : Math[size < buffer ? 'max' : 'min'](outcomes(size, 'overflow'), overflow);
  return { mean: outcomes(buffer, 'mean'), tail };
}

/** The window and its blend, with `growth` times the users. What the port counted stays, as evidence of how it drops. */
export function grown(
  blend: Blend,
  window: PortWindow,
  asked: ScoredSettings,
  growth = 1,
): { blend: Blend; window: PortWindow } {
  if (growth === 1) return { blend, window };
  const { counts, sample, settings } = window;
  const polls = window.inference !== null || settings.slotSeconds >= LONG_SLOT_SECONDS;
  const mean = average(newest(counts, asked.horizon));
  const more = moreUsers(growth, mean, polls);
  const [needed, required, safe, withMargin] = [
    blend.needed,
    blend.required,
    blend.safe,
    blend.needed + blend.margin,
  ].map((need) => needWhenGrown(counts, need, asked, polls)(growth));
  const scenarios = blend.scenarios.map(({ slots, scale, weight, distinct }) =>
    polls
      ? { slots, scale: growth * scale, weight, distinct }
      : { slots: slots.map((count) => more(scale * count)), scale: 1, weight, distinct },
  );
  const { capacity } = asked;
  const queue = capacity === null ? null : grownQueue({ scenarios, required }, growth * mean, { ...asked, capacity });
  const measuredTail = queue?.tail ?? blend.measuredTail;
  return {
    blend: { ...blend, needed, required, safe, margin: withMargin - needed, scenarios, queue, measuredTail },
    window: {
      ...window,
      counts: counts.map(more),
      sample: { ...sample, mean: growth * sample.mean, quantile: (share) => more(sample.quantile(share)) },
    },
  };
}

/** Per slot, over the newest of these measured counts. */
export function recentLoad(counts: Float64Array, slotSeconds: number): number {
  return average(counts.subarray(-recentSlots(slotSeconds)));
}

/** The loss of today's users is not that of fewer, nor that of a faster port. */
export function withoutLoss<Seen extends DropsSeen>(observed: Seen): Seen {
  return { ...observed, dropping: false, incident: null, usualLoss: { window: 0, horizon: 0, inGaps: 0 } };
}

/** A port that is dropping goes on with it, if the `load` of its newest slots would still fill it. */
export function relieved<Seen extends DropsSeen>(observed: Seen, load: number, capacity: number | null): Seen {
  return { ...withoutLoss(observed), dropping: observed.dropping && load >= (capacity ?? Infinity) };
}

/** Every hour needs `growth` times as much. The capacity is per second. */
export function grownOutlook(outlook: DayAhead, growth: number, capacity: number | null): DayAhead {
  if (growth === 1) return outlook;
  const { hours, busyHour, percentile95 } = outlook;
  const trend = { ...outlook.trend, level: outlook.trend.level + Math.log(growth) };
  return {
    ...outlook,
    trend,
    hours: hours.map((hour) => ({
      start: hour.start,
      requiredCapacity: growth * hour.requiredCapacity,
      safeCapacity: growth * hour.safeCapacity,
    })),
    busyHour: { ...busyHour, requiredCapacity: growth * busyHour.requiredCapacity },
    percentile95: percentile95 && growth * percentile95,
    ...growthTowards(trend, capacity),
  };
}
