import { OVERLOADED, type Effort, type QueueAnswer } from '../../queue/answer.js';
import { crossingQueue } from '../../queue/crossing.js';
import { renewalQueue } from '../../queue/renewal.js';
import type { DetailQuery, ModelFamily, TrafficModel } from '../model.js';
import { Activity } from './activity.js';
import { fitSessions } from './fit.js';
import { generateActivity } from './generate.js';
import { SessionArrivals } from './intervals.js';
import { sessionsSchema, type SessionsSpec } from './schema.js';
import { sessionTotals } from './totals.js';

const INTERVAL_LAGS = 64;

/** Poisson sessions of Pareto duration, each sending Poisson packets (Çağlar, Iftikhar and Landfeldt 2014). */
export const sessions: ModelFamily<SessionsSpec> = {
  kind: 'sessions',
  schema: sessionsSchema,
  create,
  fit: fitSessions,
};

function create(spec: SessionsSpec): TrafficModel<SessionsSpec> {
  const { packetRate, shape, scale = 1 } = spec;
  const activity = new Activity(spec.sessionRate, shape, spec.minDuration);
  const workRate = scale * packetRate;
  const mean = workRate * activity.mean;
  const totals = sessionTotals(activity, packetRate, scale);

  function queue(capacity: number, effort?: Effort): QueueAnswer {
    if (mean >= capacity) return OVERLOADED;
    const answer = crossingQueue('heavy-tail-crossing', totals, capacity - mean, effort);
    // The tail falls as the buffer to the power (1 - shape) × the fewest long sessions that overload the link.
    const overloading = Math.floor((capacity - mean) / workRate) + 1;
    return overloading * (shape - 1) > 1 ? answer : { method: answer.method, mean: Infinity, tail: answer.tail };
  }

  function details({ times, capacity }: DetailQuery): Record<string, unknown> {
    const arrivals = new SessionArrivals(activity, packetRate);
    const intervals = {
      survival: times.map((time) => arrivals.survival(time)),
      emptySurvival: times.map((time) => arrivals.emptySurvival(time)),
      autocorrelation: arrivals.autocorrelation(INTERVAL_LAGS),
      // Long memory makes the limit infinite.
      idi: null,
    };
    if (capacity === null) return { intervals };
    return { intervals, renewalApproximation: renewalQueue(arrivals, capacity / scale) };
  }

  return {
    spec,
    mean,
    variance: totals.variance(1),
    hurst: (3 - shape) / 2,
    autocovariance: (maxLag) =>
      activity.autocovariance(maxLag).map((value, lag) => workRate ** 2 * value + (lag === 0 ? scale * mean : 0)),
    generate: (slots, random) =>
      generateActivity(activity, slots, random).map((overlap) => scale * random.poisson(packetRate * overlap)),
    queue,
    details,
  };
}
