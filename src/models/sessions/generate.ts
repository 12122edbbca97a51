import { gaussianSequence } from '../gaussian-sequence.js';
import type { Random } from '../../numeric/random.js';
import { Activity } from './activity.js';

/** Above twice this many new sessions a slot, only the longest this many are drawn one by one. */
const DRAWN_RATE = 16;

/**
 * The stationary activity in successive slots, at a bounded cost a slot. At high rates the many short sessions are
 * a Gaussian sequence with their exact autocovariance, and the long ones, which make the heavy tail, stay exact.
 */
export function generateActivity(all: Activity, slots: number, random: Random): Float64Array {
  if (all.rate <= 2 * DRAWN_RATE) return drawSessions(all, slots, random);
  const long = new Activity(DRAWN_RATE, all.shape, all.minDuration * (all.rate / DRAWN_RATE) ** (1 / all.shape));
  const shortCovariance = (maxLag: number): Float64Array => {
    const ofLong = long.autocovariance(maxLag);
    return all.autocovariance(maxLag).map((value, lag) => value - ofLong[lag]);
  };
  const short = gaussianSequence(shortCovariance, slots, random);
  return drawSessions(long, slots, random).map(
    (drawn, slot) => drawn + Math.max(0, all.mean - long.mean + short[slot]),
  );
}

function drawSessions(activity: Activity, slots: number, random: Random): Float64Array {
  const { rate, shape, minDuration } = activity;
  const changes = new Float64Array(slots);
  const overlaps = new Float64Array(slots);
  const change = (time: number, by: number): void => {
    if (time >= slots) return;
    const slot = Math.floor(time);
    changes[slot] += by;
    overlaps[slot] += by * (slot + 1 - time);
  };

  // The sessions alive at the start: those that outlast the run are only counted.
  const outlasting = activity.lasting(slots);
  const ending = Math.max(0, activity.mean - outlasting);
  const enders = random.poisson(ending);
  for (let left = enders; left > 0; left--) change(activity.timeLastedBy(outlasting + ending * random.uniform()), -1);
  let alive = random.poisson(outlasting) + enders;

  for (let start = random.exponential() / rate; start < slots; start += random.exponential() / rate) {
    change(start, 1);
    change(start + minDuration * Math.exp(random.exponential() / shape), -1);
  }
  for (let slot = 0; slot < slots; slot++) {
    overlaps[slot] = Math.max(0, overlaps[slot] + alive);
    alive += changes[slot];
  }
  return overlaps;
}
