import type { TrafficModel } from '../../models/model.js';
import type { Effort, QueueAnswer } from '../../queue/answer.js';

/** The search gives up this far, in the log of the excess capacity, from the capacities already solved. */
const REACH = 14;
const MOST_STEPS = 40;

/** A model's queue at one capacity. */
export interface Solved {
  capacity: number;
  queue: QueueAnswer;
}

/** `at` is the log of the capacity's excess over the mean; `slack` is positive where the target is met. */
interface Trial {
  at: number;
  slack: number;
}

/**
 * The smallest capacity per slot at which a model's long-run overflow probability meets the target, to about 1%;
 * Infinity if none does. Solving a queue is dear, so this starts from those already `solved` and takes secant steps on
 * log(-log(tail)), which is close to linear in the log of the excess capacity: two or three more, as a rule.
 * `lastNeeded`, the answer of an earlier fit, is tried first.
 */
export function modelCapacity(
  model: TrafficModel,
  buffer: number,
  target: number,
  solved: Solved[],
  effort: Effort = 'coarse',
  lastNeeded = 0,
): number {
  const trial = ({ capacity, queue }: Solved): Trial => {
    const slack = Math.log(Math.log(Math.min(queue.tail(buffer), 1)) / Math.log(target));
    if (Number.isNaN(slack)) throw new Error('its queue tail is not a number');
    return { at: Math.log(capacity - model.mean), slack };
  };
  const trials = solved.filter(({ capacity }) => capacity > model.mean).map(trial);
  if (lastNeeded > model.mean) trials.push(trial({ capacity: lastNeeded, queue: model.queue(lastNeeded, effort) }));
  const start = trials.at(0)?.at ?? Math.log(model.mean);
  for (let step = 0; ; step++) {
    const high = Math.min(...trials.filter(({ slack }) => slack >= 0).map(({ at }) => at));
    const low = Math.max(...trials.filter(({ slack, at }) => slack < 0 && at < high).map(({ at }) => at));
    if (low > start + REACH) return Infinity;
    const tolerance = Math.min(0.005 * (1 + model.mean / Math.exp(high)), 0.05);
    if (high - low < tolerance || high < start - REACH || step === MOST_STEPS) return model.mean + Math.exp(high);

    const nearest = trials.filter(({ slack }) => Number.isFinite(slack)).sort((a, b) => a.slack ** 2 - b.slack ** 2);
    // Where the first few secant steps have not ended it, the curve has a corner: every other step then halves the gap.
    const guess = step > 3 && step % 2 === 0 ? NaN : secant(nearest);
    const inside = guess >= low && guess <= high;
    const settled = inside && Math.abs(nearest[0].slack) < 0.03 && Math.abs(guess - nearest[0].at) < 2 * tolerance;
    if (settled) return model.mean + Math.exp(guess);
    const capacity = model.mean + Math.exp(inside ? guess : blindStep(low, high, start, step));
    trials.push(trial({ capacity, queue: model.queue(capacity, effort) }));
  }
}

/** Where the line through the first two trials meets the target, at most two units away. One alone has slope 1. */
function secant(trials: Trial[]): number {
  if (trials.length === 0) return NaN;
  const [best] = trials;
  const slope = trials.length > 1 ? (trials[1].slack - best.slack) / (trials[1].at - best.at) : 1;
  return best.at - Math.min(Math.max(best.slack / slope, -2), 2);
}

/** The middle of a bracket, or a growing step out from its one known end. */
function blindStep(low: number, high: number, start: number, step: number): number {
  const [hasLow, hasHigh] = [Number.isFinite(low), Number.isFinite(high)];
  if (hasLow === hasHigh) return hasLow ? (low + high) / 2 : start;
  return hasLow ? low + (step + 1) / 2 : high - (step + 1) / 2;
}
