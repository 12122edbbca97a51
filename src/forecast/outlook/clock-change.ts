/** People keep to local time, so when the clocks change, a link's daily cycle moves by an hour in UTC. */
import { average } from '../weighted.js';
import { WEEK_HOURS } from './hourly-memory.js';
import { hourAt } from './profiles.js';

/** A change is looked for this many days back, which is as far as a profile looks. */
const REACH_DAYS = 28;
const FEWEST_DAYS = 2;
/** Moved by the hour, the days after a change must be this much closer to the week before. */
const LEAST_GAIN = 0.35;

/** How far the shape of the 24 hours `age` days back lies from that a week before, moved by `shift` hours. */
function distance(logs: Float64Array, age: number, shift: number): number {
  const first = logs.length - 24 * (age + 1);
  const gaps = Array.from(
    { length: 24 },
    (_, hour) => hourAt(logs, first + hour) - hourAt(logs, first + hour - WEEK_HOURS + shift),
  );
  const known = gaps.filter((gap) => !Number.isNaN(gap));
  const level = average(known);
  return known.length >= 12 ? average(known.map((gap) => Math.abs(gap - level))) : NaN;
}

/** Finds a change of the clocks in hourly log needs. The result moves the hours before it to where they would lie today. */
export function acrossClockChange(logs: Float64Array): (hours: Float64Array) => Float64Array {
  const distances = (shift: number): number[] =>
    Array.from({ length: REACH_DAYS }, (_, age) => distance(logs, age, shift));
  const unmoved = distances(0);
  let best = { gain: 0, shift: 0, days: 0 };
  for (const shift of [-1, 1]) {
    const moved = distances(shift);
    for (let days = FEWEST_DAYS; days <= REACH_DAYS; days++) {
      // Only the first week after a change differs from the week before.
      const ages = [1, 2, 3, 4, 5, 6, 7]
        .map((back) => days - back)
        .filter((age) => age >= 0 && unmoved[age] + moved[age] >= 0);
      const before = ages.reduce((sum, age) => sum + unmoved[age], 0);
      const gain = before - ages.reduce((sum, age) => sum + moved[age], 0);
      if (ages.length >= FEWEST_DAYS && gain > Math.max(best.gain, LEAST_GAIN * before)) best = { gain, shift, days };
    }
  }
  const change = logs.length - 24 * best.days;
  return (hours) =>
    best.shift === 0 ? hours : hours.map((log, hour) => (hour < change ? hourAt(hours, hour + best.shift) : log));
}
