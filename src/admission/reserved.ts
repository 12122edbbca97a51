import { HOUR_MS, WEEK_HOURS } from '../forecast/outlook/hourly-memory.js';
import { holdSlots, type BookedHour, type Cohort } from './headroom.js';
import type { HourAhead } from './hours-ahead.js';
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
  /** Where the caller gave a duration, they are booked in the hours ahead until then. */
  ends?: number;
  /** They have yet to end, but the link's slots show them. */
  shown?: boolean;
}

interface Sum {
  load: Load;
  size: number;
  /** When the last of its flows was admitted. */
  latest: number;
}

/** Flows admitted within this share of a reservation's length fade together, as the last of them. */
const COHORT_SHARE = 1 / 32;
const MOST_LOADS_KEPT = 32;
/** The key of the flows that the slots show. */
const SHOWN = -Infinity;
/** The outlook has learned a flow that has been there this long. */
const LEARNED_MS = WEEK_HOURS * HOUR_MS;

/** A link's reserved flows, kept summed by age and by end, so that a decision costs the same however many they are. */
export class ReservedLoad {
  private readonly byAge = new Map<number, Sum>();
  /** By the number of the first hour that they need not be added to. */
  private readonly byEnd = new Map<number, Sum>();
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
    return Array.from(this.byAge, ([key, { load, latest }]) =>
      // No slot will ever show the bursts within it.
      key === SHOWN ? { load: this.multiplexer.withinSlots(load), age: 0 } : { load, age: measuredSince(latest) },
    );
  }

  /** Each of the `hours`, which are in order, with the flows that last into it. One with no duration lasts into all. */
  bookedIn(hours: HourAhead[]): BookedHour[] {
    const waiting = new Map(hours.length > 0 ? this.byEnd : []);
    let booked = this.multiplexer.noLoad();
    const latestFirst = hours.toReversed().map((hour) => {
      for (const [end, { load }] of waiting) {
        if (end * HOUR_MS <= hour.start) continue;
        booked = plus(booked, load);
        waiting.delete(end);
      }
      return { ...hour, booked };
    });
    return latestFirst.reverse();
  }

  private change({ profile, count, since, until, ends, shown }: ReservedFlows, sign: 1 | -1): void {
    const { horizon, slotSeconds } = this.multiplexer.queue;
    const one = this.loadOf(profile);
    const from = until === undefined ? since : Infinity;
    const changeIn = (sums: Map<number, Sum>, key: number): void => {
      const { load, size, latest } = sums.get(key) ?? { load: this.multiplexer.noLoad(), size: 0, latest: from };
      if (size + sign === 0) sums.delete(key);
      else sums.set(key, { load: plus(load, one, sign * count), size: size + sign, latest: Math.max(latest, from) });
    };
    changeIn(this.byAge, shown ? SHOWN : Math.ceil(from / (COHORT_SHARE * holdSlots(horizon) * slotSeconds * 1000)));
    const lastsUntil = ends === undefined ? Infinity : Math.min(ends, (until ?? since) + LEARNED_MS);
    changeIn(this.byEnd, Math.ceil(lastsUntil / HOUR_MS));
  }
}
