import type { TrafficModel } from '../models/model.js';
import { findRoot } from '../numeric/root.js';

/** The search runs over the log of the capacity's excess over the mean, up to this far from its first guess. */
const REACH = 12;

/**
 * The smallest capacity per slot at which a model's long-run overflow probability meets the target, to about 0.5%;
 * Infinity if none does. `guess` is above the model's mean. About five calls of `queue`, as log(-log(tail)) is close to
 * linear in the log of the excess capacity.
 */
export function modelCapacity(model: TrafficModel, buffer: number, target: number, guess: number): number {
  const known = new Map<number, number>();
  const slack = (logExcess: number): number => {
    const value =
      known.get(logExcess) ??
      Math.log(Math.log(Math.min(model.queue(model.mean + Math.exp(logExcess)).tail(buffer), 1)) / Math.log(target));
    if (Number.isNaN(value)) throw new Error('its queue tail is not a number');
    known.set(logExcess, value);
    return value;
  };
  const start = Math.log(guess - model.mean);
  const direction = slack(start) < 0 ? 1 : -1;
  let step = Math.min(Math.max(Math.abs(slack(start)), 0.05), 1);
  let [near, far] = [start, start + direction * step];
  while (slack(far) * direction < 0) {
    if (Math.abs(far - start) > REACH) return direction > 0 ? Infinity : model.mean + Math.exp(far);
    step *= 2;
    [near, far] = [far, far + direction * step];
  }
  const tolerance = Math.min(0.005 * (1 + model.mean / Math.exp(Math.max(near, far))), 0.02);
  return model.mean + Math.exp(findRoot(slack, near, far, tolerance));
}
