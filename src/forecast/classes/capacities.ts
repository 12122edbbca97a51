/** The capacity at which every class meets its target, and the cheaper cures where there are any. Rates are per slot. */
import type { ClassQueue, TrafficClass } from '../../queue/classes/class-queue.js';
import { evaluateClasses } from '../../queue/classes/evaluate-classes.js';
import { TUNING } from '../tuning.js';
import { average, middle, sum } from '../weighted.js';
import type { Cure } from './class-report.js';
import type { PortClasses } from './port-classes.js';
import { leastPassing, misses, type WhatIf } from './predictor.js';
import type { ForecastSettings } from '../assessment.js';
import { needOf } from '../candidates/need.js';
import { laplaceQuantile } from '../../numeric/laplace-quantile.js';

const { needPieces, weightSteps } = TUNING.classes;

/** So many times the capacity holds no class back. */
const AMPLE = 1e4;

/** The terms on which a figure is safe. */
export type Caution = Pick<WhatIf, 'added' | 'cautious'>;

/** Half horizons, newest first, of a window of so many slots. */
function piecesOf(length: number, horizon: number): [from: number, to: number][] {
  const piece = Math.ceil(Math.min(horizon, length / 2) / 2);
  return Array.from({ length: Math.min(needPieces, Math.floor(length / piece)) }, (_, age) => [
    length - (age + 1) * piece,
    length - age * piece,
  ]);
}

/** Each class gets a margin by the usual step between what it needed by itself in successive pieces of the window. */
export function cautionFor({ members, present }: PortClasses, { horizon, confidence }: ForecastSettings): Caution {
  const added = members.map(({ offered, queue, target }) => {
    const buffer = Math.min(queue.buffer, queue.maxDelay * Math.min(queue.ceiling, present.service));
    const needs = piecesOf(offered.length, horizon).map((piece) =>
      needOf(offered.subarray(...piece), { buffer, target }),
    );
    const steps = needs.slice(1).map((need, age) => ({ value: Math.abs(need - needs[age]) / Math.SQRT2, weight: 1 }));
    return steps.length > 0 ? laplaceQuantile(confidence) * middle(steps) : 0;
  });
  // Independent swings add up by their squares.
  const together = Math.hypot(...added) / sum(added) || 1;
  return { added: added.map((margin) => margin * together), cautious: true };
}

function changed(classes: TrafficClass[], index: number, change: Partial<TrafficClass>): TrafficClass[] {
  return classes.with(index, { ...classes[index], ...change });
}

export function allMeet({ predictor, members }: PortClasses, whatIf: WhatIf): boolean {
  return !predictor.outcomes(whatIf).some((outcome, index) => misses(outcome, members[index].target));
}

/** The classes, with each ceiling raised that no capacity could make up for. */
export function withEnoughCeilings(port: PortClasses, caution: Caution = {}): TrafficClass[] {
  const { predictor, members, present } = port;
  const missing = (classes: TrafficClass[]): boolean[] =>
    predictor
      .outcomes({ ...caution, service: AMPLE * present.service, classes })
      .map((outcome, index) => misses(outcome, members[index].target));
  const tooLow = present.classes.some(({ ceiling }) => ceiling < Infinity) ? missing(present.classes) : [];
  return present.classes.map((each, index) => {
    const suffices = (ceiling: number): boolean => !missing(changed(present.classes, index, { ceiling }))[index];
    return tooLow[index] && each.ceiling < Infinity ? { ...each, ceiling: leastPassing(suffices, each.ceiling) } : each;
  });
}

/** It is never under the traffic itself, which a deep buffer could hide for a while. */
export function capacityFor(port: PortClasses, classes: TrafficClass[], caution: Caution = {}): number {
  const carried = sum(port.predictor.levels.map((level, index) => level * (1 - port.members[index].target)));
  const passes = (service: number): boolean => allMeet(port, { ...caution, service, classes });
  return Math.max(leastPassing(passes, port.present.service), carried);
}

/** What the slots from `from` to before `to` needed, as they were. */
export function neededBy({ members }: PortClasses, near: ClassQueue, from: number, to: number): number {
  const traffic = members.map(({ offered }) => ({ slots: offered.subarray(from, to) }));
  const unlimited = near.classes.map((each) => ({ ...each, ceiling: Infinity }));
  const passes = (service: number): boolean =>
    !evaluateClasses(traffic, { service, classes: unlimited }).some((outcome, index) =>
      misses(outcome, members[index].target),
    );
  return leastPassing(passes, near.service);
}

/** The mean distance of the needs of the newest half horizons from their median, in logarithms. */
export function spreadOfNeeds(port: PortClasses, near: ClassQueue, horizon: number): number {
  const logs = piecesOf(port.members[0].offered.length, horizon).map((piece) =>
    Math.log(neededBy(port, near, ...piece)),
  );
  const centre = middle(logs.map((value) => ({ value, weight: 1 })));
  return average(logs.map((log) => Math.min(Math.abs(log - centre), 1)));
}

/** The factor on the users at which the first class misses its target. */
export function growthLimitOf(port: PortClasses, caution: Caution): number | null {
  const limit = 1 / leastPassing((fall) => allMeet(port, { ...port.present, ...caution, growth: 1 / fall }), 1);
  return limit > 0 ? limit : null;
}

/** By class. `safe` has the ceilings that are enough, and a weight is tried only where they alone are not. */
export function curesFor(
  port: PortClasses,
  safe: TrafficClass[],
  caution: Caution,
  failing: boolean[],
): (Cure | null)[] {
  const { service, classes: now } = port.present;
  const cures: (Cure | null)[] = safe.map(({ ceiling }, index) =>
    ceiling > now[index].ceiling && ceiling < Infinity ? { ceiling } : null,
  );
  const first = failing.findIndex((fails, index) => fails && !cures[index]);
  if (first < 0 || now.filter(({ priority }) => priority === now[first].priority).length < 2) return cures;
  const weights = weightSteps.map((step) => Number((step * now[first].weight).toPrecision(3)));
  for (const terms of [caution, {}]) {
    const weight = weights.find((each) =>
      allMeet(port, { ...terms, service, classes: changed(safe, first, { weight: each }) }),
    );
    if (weight !== undefined) return cures.with(first, { weight });
  }
  return cures;
}
