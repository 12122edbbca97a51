import { holdSlots, type Cohort } from './headroom.js';
import { plus, type Load, type Multiplexer } from './multiplex.js';
import type { Profile } from './profile.js';

/** `count` independent flows of one profile. */
export interface Flows {
  profile: Profile;
  count: number;
}

/** Times are in epoch milliseconds. */
export interface ReservedFlows extends Flows {
  /** When they were admitted. */
  since: number;
  /** Where the caller set a time, they stand whole until then, whatever is measured. */
  until?: number;
}

/** Flows admitted within this share of a reservation's length fade together, as the last of them. */
const COHORT_SHARE = 1 / 32;
const MOST_LOADS_KEPT = 32;

/** A link's reserved flows, kept summed by age, so that a decision costs the same however many they are. */
export class ReservedLoad {
  private readonly sums = new Map<number, { load: Load; size: number; latest: number }>();
  private readonly loads = new Map<string, Load>();

  constructor(readonly multiplexer: Multiplexer) {}

  /** A controller asks for a few kinds of flow again and again, so their loads are kept. */
  loadOf(profile: Profile): Load {
    const key = JSON.stringify(profile);
    const load = this.loads.get(key) ?? this.multiplexer.loadOf(profile);
    if (this.loads.size >= MOST_LOADS_KEPT) this.loads.clear();
    this.loads.set(key, load);
    return load;
  }

  add(flows: ReservedFlows): void {
    this.change(flows, 1);
  }

  remove(flows: ReservedFlows): void {
    this.change(flows, -1);
  }

  /** `measuredSince` gives how many slots have been measured that began at a time or later. */
  cohorts(measuredSince: (time: number) => number): Cohort[] {
    return Array.from(this.sums.values(), ({ load, latest }) => ({ load, age: measuredSince(latest) }));
  }

  private change({ profile, count, since, until }: ReservedFlows, sign: 1 | -1): void {
    const { horizon, slotSeconds } = this.multiplexer.queue;
    const from = until === undefined ? since : Infinity;
    const key = Math.ceil(from / (COHORT_SHARE * holdSlots(horizon) * slotSeconds * 1000));
    const { load, size, latest } = this.sums.get(key) ?? { load: this.multiplexer.noLoad(), size: 0, latest: from };
    if (size + sign === 0) this.sums.delete(key);
    else
      this.sums.set(key, {
        load: plus(load, this.loadOf(profile), sign * count),
        size: size + sign,
        latest: Math.max(latest, from),
      });
  }
}
