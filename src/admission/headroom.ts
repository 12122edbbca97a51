import { LEAST_PROBABILITY } from '../forecast/blend.js';
import { average } from '../forecast/weighted.js';
import { needed } from '../queue/needed.js';
import type { HourAhead } from './hours-ahead.js';
import { plus, type Load, type Multiplexer } from './multiplex.js';
import { linkProfile } from './profile.js';
import { swingMargin } from './slow-swings.js';

/** What admission takes from a link's report. Capacities are per second. */
export interface ForecastFigures {
  requiredCapacity: number;
  safeCapacity: number;
  /** Null where the counts cannot show it. */
  overflowProbability: number | null;
  /** The link misses its target, so it has nothing to spare, whatever its safe capacity. */
  failing: boolean;
}

/** Reserved flows of about one age: how many slots have been measured since they were admitted. */
export interface Cohort {
  load: Load;
  age: number;
}

/** An hour ahead, with the reserved flows that will be there and that its figures lack. */
export interface BookedHour extends HourAhead {
  booked: Load;
}

/** The hours that new flows span, in order, and whether they `alone` decide, without the next horizon. */
export interface Ahead {
  hours: BookedHour[];
  alone: boolean;
}

/** Per second. A headroom is negative by as much as the link would fall short. */
export interface Fit {
  headroomBefore: number;
  headroom: number;
  /** The most flows of this kind that fit. */
  maxCount: number;
  /** Of the next horizon. There is none `after` for flows that are judged by their hours alone. */
  overflowProbability: { before: number | null; after: number | null };
  /** The hour that leaves least, unless the next horizon leaves less. */
  tightestHour?: HourAhead;
  /** On a link with classes, the one that would first miss its target. */
  tightestClass?: string;
  /** What leaves least is one flow's declared burst. */
  byBurst: boolean;
}

/** What an hour, or else the next horizon, has to spare with so many new flows. */
export interface Limit {
  hour?: HourAhead;
  byBurst?: boolean;
  headroomWith: (flows: number) => number;
}

export const MOST_FLOWS = 1e9;
/** The link's present level is the mean of this share of a horizon. */
const LEVEL_SHARE = 1 / 8;
/** The share of a horizon that is replayed with the reserved flows. A longer one holds on to flows that have left. */
const REPLAY_SHARE = 1 / 4;
/**
 * Flows are taken to leave as fast as they come, and those that leave make room for a slow swing (Grossglauser and Tse
 * 1999). In the quarter horizon of such a swing, that is this share of the flows that are reserved.
 */
const LEAVING_SHARE = 1 / 2;
/** Beside the outlook, the link's present need is that of this time, or of the replayed slots if they are fewer. */
const PRESENT_SECONDS = 900;

/** How many slots an admitted flow is reserved for. By then a forecast has seen it, and so has the replay in {@link Headroom}. */
export function holdSlots(horizon: number): number {
  return Math.ceil(horizon / 2);
}

/** The most flows that the limit has room for, up to `most`. */
export function mostWithin(most: number, { headroomWith }: Limit): number {
  if (headroomWith(most) >= 0) return most;
  let [fits, tooMany] = [0, most];
  while (tooMany - fits > 1) {
    const flows = Math.floor((fits + tooMany) / 2);
    if (headroomWith(flows) >= 0) fits = flows;
    else tooMany = flows;
  }
  return fits;
}

/**
 * A burst may be so rare that its overflow is within the target, but the flow has said that it will send it, and may at
 * once. So it must fit in what is `spare` beside the other flows' mean rates.
 */
export function burstLimit(spare: number, { mean, burstNeed }: Load, hour?: HourAhead): Limit {
  const headroomWith = (flows: number): number =>
    flows === 0 || burstNeed === undefined || burstNeed <= mean ? Infinity : spare - burstNeed - (flows - 1) * mean;
  return { hour, byBurst: true, headroomWith };
}

/** The capacity that a link has to spare, less what new flows add to its need when multiplexed with its traffic. */
export class Headroom {
  private readonly measured: Load;
  private readonly measuredNeed: number;
  private readonly newest: Float64Array;
  private readonly levelSlots: number;
  /** Per second: how far the present level is above that of the last horizon that the forecast saw. */
  private readonly rise: number;
  private readonly swingMargin: number;

  /** `counts` are the window's measured ones, of which the last `sinceForecast` are newer than the forecast. */
  constructor(
    readonly multiplexer: Multiplexer,
    private readonly forecast: ForecastFigures,
    counts: Float64Array,
    sinceForecast = 0,
  ) {
    const { queue } = multiplexer;
    this.measured = multiplexer.loadOf(linkProfile(counts.subarray(-2 * queue.horizon), queue));
    this.measuredNeed = multiplexer.needed(this.measured);
    this.newest = counts.slice(-Math.ceil(REPLAY_SHARE * queue.horizon));
    this.levelSlots = Math.ceil(LEVEL_SHARE * queue.horizon);
    const forecastSaw = counts.subarray(0, Math.max(0, counts.length - sinceForecast)).subarray(-queue.horizon);
    this.rise = (average(counts.subarray(-this.levelSlots)) - (average(forecastSaw) || 0)) / queue.slotSeconds;
    this.swingMargin = swingMargin(counts.subarray(-4 * queue.horizon), queue, forecast.safeCapacity);
  }

  /** How `count` flows, each of `one` load, would fit beside the `reserved` ones, in the next horizon and the hours `ahead`. */
  fit(reserved: Cohort[], one: Load, count: number, ahead: Ahead = { hours: [], alone: false }): Fit {
    const { multiplexer, forecast } = this;
    const { capacity } = multiplexer.queue;
    const { replayed, whole } = this.replay(reserved);
    const before = this.withReserved(reserved, whole);
    const takenBefore = this.taken(before);
    const leaving = LEAVING_SHARE * reserved.reduce((sum, { load, age }) => sum + (age > 0 ? load.mean : 0), 0);
    const safe = forecast.safeCapacity + Math.max(0, this.swingMargin - leaving);
    // Each of these is a limit of its own on what the link needs before the new flows.
    const need = Math.max(safe + takenBefore, replayed, forecast.failing ? capacity : 0);
    const horizon: Limit = { headroomWith: (flows) => capacity - need + takenBefore - this.taken(before, one, flows) };
    const byHorizon = forecast.failing || !ahead.alone;
    const limits = [
      ...(byHorizon ? [horizon, burstLimit(capacity - before.mean, one)] : []),
      ...this.hourlyLimits(ahead.hours, one),
    ];
    const headrooms = limits.map(({ headroomWith }) => headroomWith(count));
    const headroom = Math.min(...headrooms);
    const tightest = limits[headrooms.indexOf(headroom)];
    return {
      headroomBefore: Math.min(...limits.map(({ headroomWith }) => headroomWith(0))),
      headroom,
      maxCount: limits.reduce(mostWithin, forecast.failing ? 0 : MOST_FLOWS),
      overflowProbability: {
        before: this.overflow(before),
        after: byHorizon ? this.overflow(plus(before, one, count)) : null,
      },
      tightestHour: tightest.hour,
      byBurst: tightest.byBurst ?? false,
    };
  }

  /**
   * The outlook moves once an hour, so what the link now needs beyond the first of the hours is added to them all. An hour
   * may be steadier than the measured traffic, whose lulls would then hide the flows' bursts, so the flows cost at least
   * what they would alone.
   */
  private hourlyLimits(hours: BookedHour[], one: Load): Limit[] {
    if (hours.length === 0) return [];
    const { multiplexer } = this;
    const { capacity, buffer, target, slotSeconds } = multiplexer.queue;
    const present = this.newest.subarray(-Math.ceil(PRESENT_SECONDS / slotSeconds));
    const presentNeed = Math.max(needed(present, { buffer }, { overflow: target }), average(present)) / slotSeconds;
    const unforeseen = Math.max(0, presentNeed - hours[0].safeCapacity);
    const idleNeed = multiplexer.needed(multiplexer.noLoad());
    return hours.flatMap((hour) => {
      const together = plus(this.measured, hour.booked);
      const cost = (flows: number): number =>
        Math.max(this.taken(together, one, flows), multiplexer.needed(hour.booked, one, flows) - idleNeed);
      const spare = capacity - hour.safeCapacity - unforeseen;
      return [{ hour, headroomWith: (flows) => spare - cost(flows) }, burstLimit(spare - hour.booked.mean, one, hour)];
    });
  }

  /** The capacity that the flows in `load`, and `count` times `added`, take beyond the measured traffic in it. */
  private taken(load: Load, added = load, count = 0): number {
    return this.multiplexer.needed(load, added, count) - this.measuredNeed;
  }

  /**
   * What the newest slots would have needed had the reserved flows been there all along. Each flow is added to the slots
   * before its admission, as the later ones hold its traffic. Also gives the measured traffic with those flows whole.
   */
  private replay(reserved: Cohort[]): { replayed: number; whole: Load } {
    const { buffer, target, slotSeconds } = this.multiplexer.queue;
    const counts = this.newest.slice();
    let [whole, added] = [this.measured, 0];
    for (const { load, age } of reserved.toSorted((one, other) => one.age - other.age)) {
      whole = plus(whole, load);
      const step = this.taken(whole) - added;
      for (let slot = 0; slot < counts.length - age; slot++) counts[slot] += step * slotSeconds;
      added += step;
    }
    // A deep buffer hides an overload for a while, but not for good.
    return {
      replayed: Math.max(needed(counts, { buffer }, { overflow: target }), average(counts)) / slotSeconds,
      whole,
    };
  }

  /**
   * The measured traffic with as much of the reserved flows as the forecast lacks. A flow that no slot has measured counts
   * whole. It then passes into the present level, and counts as far as that level has risen above the forecast's. Flows
   * that raised no level took the place of others that left, and those still passing are taken to do the same.
   */
  private withReserved(reserved: Cohort[], whole: Load): Load {
    const { multiplexer } = this;
    let [unmeasured, passing] = [this.measured, multiplexer.noLoad()];
    for (const { load, age } of reserved) {
      const beyondSlots = age === 0 ? load : multiplexer.withinSlots(load);
      unmeasured = plus(unmeasured, beyondSlots);
      if (age > 0 && age < this.levelSlots)
        passing = plus(passing, plus(load, beyondSlots, -1), 1 - age / this.levelSlots);
    }
    if (reserved.every(({ age }) => age === 0)) return unmeasured;
    const passed = plus(plus(whole, unmeasured, -1), passing, -1);
    const replaced = Math.max(0, passed.mean - this.rise);
    const share = (part: number, { mean }: Load): number => (mean > 0 ? Math.min(Math.max(part / mean, 0), 1) : 0);
    return plus(plus(unmeasured, passed, share(this.rise, passed)), passing, 1 - share(replaced, passing));
  }

  /**
   * The bound on the overflow of `load`, tied to the forecast at two points: it is the forecast's own with no flows, and
   * the target where flows take all that the required capacity leaves.
   */
  private overflow(load: Load): number | null {
    const { multiplexer, measured, measuredNeed } = this;
    const { capacity, target } = multiplexer.queue;
    const { requiredCapacity, overflowProbability: own } = this.forecast;
    if (load === measured || own === null) return own;
    const [without, bound] = [measured, load].map((each) =>
      Math.max(multiplexer.overflow(each, measuredNeed + capacity - requiredCapacity), LEAST_PROBABILITY),
    );
    if (bound >= target || own >= target) return Math.max(own, bound);
    return own * (target / own) ** Math.max(0, Math.log(bound / without) / Math.log(target / without));
  }
}
