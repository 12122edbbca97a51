import { seededRandom } from '../../src/numeric/random.js';

export const HOUR = 3_600_000;
/** A Monday, at midnight UTC. */
export const MONDAY = Date.UTC(2026, 0, 5);

/** The rate that {@link dailyTraffic} has before its noise, at some hours since a Monday began. Evenings peak at 1000. */
export function dailyRate(hours, { growth = 0, weekend = 0.6 } = {}) {
  const evening = Math.exp(Math.cos((2 * Math.PI * (hours - 20.5)) / 24) - 1);
  return 1000 * evening * (hours % 168 >= 120 ? weekend : 1) * Math.exp((growth * hours) / 24);
}

/** Counts with a daily and a weekly cycle. `wander` is the level's daily step, and `rate` may change the cycle. */
export function dailyTraffic({
  days,
  slotMinutes = 5,
  seed = 1,
  noise = 0.03,
  wander = 0,
  rate = dailyRate,
  ...shape
}) {
  const random = seededRandom(seed);
  let level = 0;
  return Array.from({ length: (days * 1440) / slotMinutes }, (_, slot) => {
    level += wander * Math.sqrt(slotMinutes / 1440) * random.normal();
    const perSecond = rate(((slot + 0.5) * slotMinutes) / 60, shape);
    return Math.round(60 * slotMinutes * perSecond * Math.exp(level + noise * random.normal()));
  });
}

/** One record of polls that ended at the last whole slot. */
export function polledRecord(link, packets, { slotMinutes = 5, drops } = {}) {
  const slotMs = 60_000 * slotMinutes;
  const start = (Math.floor(Date.now() / slotMs) - packets.length) * slotMs;
  return { link, start, slotMs, packets, drops: drops === undefined ? undefined : packets.map(() => drops) };
}
