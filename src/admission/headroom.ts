import { measuredCounts, neededCapacity } from '../queue/replay.js';
import { Multiplexer, plus, type Bandwidths } from './multiplex.js';
import { linkProfile, type Profile, type Scope } from './profile.js';

/** What admission needs to know of a link with a forecast. Capacities are per second. */
export interface LinkLoad extends Scope {
  /** The window; NaN is a slot that was not measured. */
  counts: Float64Array;
  capacity: number;
  buffer: number;
  safeCapacity: number;
}

/** `count` independent flows of one profile. */
export interface Flows {
  profile: Profile;
  count: number;
}

/** Per second. A headroom is negative by as much as the link would fall short. */
export interface Fit {
  headroomBefore: number;
  headroom: number;
  /** The most flows of this profile that fit. */
  maxCount: number;
}

export const MOST_FLOWS = 1e9;

/**
 * How many slots an admitted flow is reserved for. {@link Headroom} reads the link's need from as many of its newest
 * slots, so by then it sees the flow whole. Until then the flow counts twice, which is why it is no longer.
 */
export function holdSlots(horizon: number): number {
  return Math.ceil(horizon / 2);
}

/** The capacity that a link has to spare, less what new flows add to its need when multiplexed with its traffic. */
export class Headroom {
  /** With no flows reserved. */
  readonly free: number;
  private readonly multiplexer: Multiplexer;
  private readonly measured: Bandwidths;
  private readonly measuredNeed: number;

  constructor(link: LinkLoad) {
    const { capacity, buffer, target, horizon, slotSeconds } = link;
    const counts = measuredCounts(link.counts);
    const last = counts.subarray(-holdSlots(horizon));
    // A forecast may take a rise for a passing one, but a rise that admission caused is here to stay. And a deep
    // buffer hides an overload for one horizon, but not for good.
    const lastNeed = Math.max(
      neededCapacity(last, buffer, target),
      last.reduce((sum, count) => sum + count, 0) / last.length,
    );
    this.free = capacity - Math.max(link.safeCapacity, lastNeed / slotSeconds);
    this.multiplexer = new Multiplexer(link, capacity, buffer);
    this.measured = this.multiplexer.bandwidthsOf(linkProfile(counts.subarray(-2 * horizon), link));
    this.measuredNeed = this.multiplexer.needed(this.measured);
  }

  /** How `asked` would fit beside the `reserved` flows, which the measurements do not show yet. */
  fit(reserved: Flows[], requested: Flows): Fit {
    const { multiplexer } = this;
    const before = reserved.reduce(
      (sum, { profile, count }) => plus(sum, multiplexer.bandwidthsOf(profile), count),
      this.measured,
    );
    const one = multiplexer.bandwidthsOf(requested.profile);
    const headroomWith = (count: number): number =>
      this.free - (multiplexer.needed(plus(before, one, count)) - this.measuredNeed);
    let [fits, tooMany] = [0, MOST_FLOWS + 1];
    while (tooMany - fits > 1) {
      const count = Math.floor((fits + tooMany) / 2);
      if (headroomWith(count) >= 0) fits = count;
      else tooMany = count;
    }
    return { headroomBefore: headroomWith(0), headroom: headroomWith(requested.count), maxCount: fits };
  }
}
