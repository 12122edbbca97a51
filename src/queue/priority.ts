import { findRoot } from '../numeric/root.js';
import { intervalNodes, type Arrivals } from './arrivals.js';
import { sharedQueue, type Interval } from './shared-workload.js';

export interface PriorityClass {
  arrivals: Arrivals;
  /** Packets a slot; service times are exponential. */
  serviceRate: number;
}

/** Infinity for a class that the server cannot keep up with. */
export interface ClassAnswer {
  /** In slots, before service begins. */
  meanWait: number;
  /** The packets waiting, averaged over time. */
  meanQueue: number;
}

export interface PriorityAnswer {
  method: 'priority-renewal-approximation';
  high: ClassAnswer;
  low: ClassAnswer;
}

/**
 * The mean waits in the embedded chain of Çağlar, Iftikhar and Landfeldt (2014, section 5): two classes, priority
 * without pre-emption, and a next arrival that depends only on the class of the last. The chain is solved without
 * truncation. The total work does not depend on the order of service, which gives the chance of an empty system;
 * that settles the high class, and Kleinrock's conservation law the low one.
 */
export function priorityQueue(high: PriorityClass, low: PriorityClass): PriorityAnswer {
  const [highLoad, lowLoad] = [high, low].map(({ arrivals, serviceRate }) => arrivals.rate / serviceRate);
  let [highWait, lowWait] = [Infinity, Infinity];
  if (highLoad + lowLoad < 1) {
    const intervals = intervalsOf(high, low);
    const shared = sharedQueue(intervals, [high.arrivals.rate, low.arrivals.rate], [high.serviceRate, low.serviceRate]);
    highWait = waitOfHigh(intervals, high, low, shared.empty[0]);
    lowWait = Math.max(0, shared.meanWait[1] + (highLoad * (shared.meanWait[0] - highWait)) / lowLoad);
  } else if (highLoad < 1) {
    highWait = waitOfHigh(intervalsOf(high, low), high, low, 0);
  }
  return {
    method: 'priority-renewal-approximation',
    high: { meanWait: highWait, meanQueue: high.arrivals.rate * highWait },
    low: { meanWait: lowWait, meanQueue: low.arrivals.rate * lowWait },
  };
}

/** An arrival of one class is an arbitrary instant for the other. */
function intervalsOf(high: PriorityClass, low: PriorityClass): Interval[] {
  const nodes = intervalNodes([high.arrivals, low.arrivals], Math.max(high.serviceRate, low.serviceRate));
  return nodes.map(({ at, weight }) => {
    const [afterHigh, afterLow] = [high.arrivals.survival(at), low.arrivals.survival(at)];
    return {
      time: at,
      lasts: [weight * afterHigh * low.arrivals.emptySurvival(at), weight * afterLow * high.arrivals.emptySurvival(at)],
      switches: weight * afterHigh * afterLow,
    };
  });
}

/**
 * The time that a high packet spends in the system has a density of two exponentials: one for the high packets ahead,
 * whose rate is found as in G/M/1, and one for a low packet in service. `empty` fixes their weights.
 */
function waitOfHigh(intervals: Interval[], high: PriorityClass, low: PriorityClass, empty: number): number {
  const gap = (decay: number): number => {
    let [afterHigh, afterLow, switching] = [0, 0, 0];
    for (const { time, lasts, switches } of intervals) {
      const discount = Math.exp(-decay * time);
      afterHigh += discount * lasts[0];
      afterLow += discount * lasts[1];
      switching += discount * switches;
    }
    const throughLow = (low.arrivals.rate * switching * afterLow) / (decay * afterLow + high.arrivals.rate * switching);
    return high.serviceRate * (afterHigh + throughLow) - 1;
  };
  const decay = findRoot(gap, 0, high.serviceRate, high.serviceRate * 1e-15);
  const behindLow = Math.max(0, 1 - (high.serviceRate * empty) / decay);
  return 1 / decay - 1 / high.serviceRate + behindLow / low.serviceRate;
}
