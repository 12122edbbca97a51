/** The room that one class of a port has for new flows, found by replaying all its classes with those flows added. */
import type { ForecastSettings } from '../forecast/assessment.js';
import { newest } from '../forecast/candidates/level.js';
import { cautionFor } from '../forecast/classes/capacities.js';
import type { PortClasses } from '../forecast/classes/port-classes.js';
import { leastPassing } from '../forecast/classes/predictor.js';
import { average, sum } from '../forecast/weighted.js';
import { burstLimit, MOST_FLOWS, mostWithin, type Cohort, type Fit } from './headroom.js';
import { plus, type Load, type Multiplexer, type Queue } from './multiplex.js';
import { linkProfile } from './profile.js';

/** A class's present level is the mean of this share of a horizon. */
const LEVEL_SHARE = 1 / 4;

/** Flows that are even within a slot still meet within it, so no class is filled to the brim. */
const BRIM = 1.05;

/** A class's reserved flows. */
export interface ClassReserved {
  multiplexer: Multiplexer;
  cohorts: Cohort[];
}

export class ClassHeadroom {
  /** By class, per slot: its safe margin, and how far its present level is above that which is replayed. */
  private readonly margins: number[];
  private readonly measured = new Map<Multiplexer, Load>();

  /** The classes that are `failing` have no target left to protect. */
  constructor(
    private readonly port: PortClasses,
    private readonly settings: ForecastSettings,
    private readonly failing: boolean[],
  ) {
    const { added = [] } = cautionFor(port, settings);
    this.margins = port.members.map(({ offered }, index) => {
      return (
        added[index] +
        Math.max(average(newest(offered, LEVEL_SHARE * settings.horizon)) - port.predictor.levels[index], 0)
      );
    });
  }

  /** The queue in which a class's flows are multiplexed with each other. */
  queueOf(index: number): Queue {
    const { slotSeconds, horizon } = this.settings;
    const { queue, target } = this.port.members[index];
    const most = Math.min(queue.ceiling, this.port.present.service);
    return {
      slotSeconds,
      horizon,
      target,
      capacity: most / slotSeconds,
      buffer: Math.min(queue.buffer, queue.maxDelay * most),
    };
  }

  /** How `count` flows, each of `one` load, would fit the class with this `index`. */
  fit(reserved: ClassReserved[], index: number, one: Load, count: number): Fit {
    const { slotSeconds } = this.settings;
    const added = reserved.map((each, at) => this.margins[at] + slotSeconds * this.unseenRate(each, at));
    const { spare, tightest } = this.spareIn(index, added);
    const { multiplexer } = reserved[index];
    const before = this.withReserved(reserved[index], index);
    const taken = (flows: number): number =>
      Math.max(multiplexer.needed(before, one, flows) - multiplexer.needed(before), flows * one.mean);
    const limits = [
      { headroomWith: (flows: number) => spare / slotSeconds - taken(flows) },
      burstLimit(spare / slotSeconds, one),
    ];
    const [byRate, byBurst] = limits.map(({ headroomWith }) => headroomWith(count));
    return {
      headroomBefore: spare / slotSeconds,
      headroom: Math.min(byRate, byBurst),
      maxCount: spare > 0 ? limits.reduce(mostWithin, MOST_FLOWS) : 0,
      overflowProbability: { before: null, after: null },
      byBurst: byBurst < byRate,
      tightestClass: this.port.members[tightest].name,
    };
  }

  private measuredLoad(multiplexer: Multiplexer, index: number): Load {
    const counts = newest(this.port.members[index].offered, 2 * this.settings.horizon);
    const load = this.measured.get(multiplexer) ?? multiplexer.loadOf(linkProfile(counts, multiplexer.queue));
    this.measured.set(multiplexer, load);
    return load;
  }

  private withReserved({ multiplexer, cohorts }: ClassReserved, index: number): Load {
    return cohorts.reduce((total, { load }) => plus(total, load), this.measuredLoad(multiplexer, index));
  }

  /** Per second: what the reserved flows take, less the part of their mean that the present level already shows. */
  private unseenRate(reserved: ClassReserved, index: number): number {
    const { multiplexer, cohorts } = reserved;
    if (cohorts.length === 0) return 0;
    const taken =
      multiplexer.needed(this.withReserved(reserved, index)) -
      multiplexer.needed(this.measuredLoad(multiplexer, index));
    const shown = sum(
      cohorts.map(({ load, age }) => load.mean * Math.min(age / (LEVEL_SHARE * this.settings.horizon), 1)),
    );
    return Math.max(taken, sum(cohorts.map(({ load }) => load.mean))) - shown;
  }

  /** The constant rate a slot that the class can take on. Another class that has no safe margin must fare no worse. */
  private spareIn(index: number, added: number[]): { spare: number; tightest: number } {
    const { members, present, predictor } = this.port;
    const worstWith = (rate: number): number[] =>
      predictor
        .outcomes({ ...present, scale: BRIM, cautious: true, added: added.with(index, added[index] + rate) })
        .map(({ loss, late }) => Math.max(loss, late));
    const allowed = worstWith(0).map((now, at) => {
      if (at === index) return members[at].target;
      return this.failing[at] ? Infinity : Math.max(members[at].target, now * (1 + 1e-9));
    });
    const missing = (rate: number): number => worstWith(rate).findIndex((share, at) => share > allowed[at]);
    const guess = Math.min(members[index].queue.ceiling, present.service) / 4;
    if (missing(0) >= 0) {
      const level = predictor.levels[index] + added[index];
      return {
        spare: -Math.min(
          leastPassing((less) => missing(-less) < 0, guess),
          level,
        ),
        tightest: index,
      };
    }
    const tooMuch = Math.min(
      leastPassing((rate) => missing(rate) >= 0, guess),
      present.service,
    );
    // A deep buffer hides an overload for a while, but not for good.
    const byMean =
      Math.min(members[index].queue.ceiling, present.service) / BRIM - predictor.levels[index] - added[index];
    const tightest = missing(tooMuch);
    return {
      spare: this.failing[index] ? 0 : Math.min(0.995 * tooMuch, byMean),
      tightest: tightest < 0 ? index : tightest,
    };
  }
}
