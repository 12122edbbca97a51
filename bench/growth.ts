// How often the range of days until full holds the day on which a simulated link's busy hour reaches its capacity.
import { daysUntilFull } from '../src/forecast/outlook/growth.js';
import { dailyTraffic } from '../test/support/daily.js';

const LINKS = 200;
const FUTURE_DAYS = 400;
const rows = [];
for (const days of [28, 56]) {
  for (const [noise, wander] of [
    [0.03, 0],
    [0.1, 0],
    [0.03, 0.015],
  ]) {
    for (const growth of [0, 0.005, 0.015]) {
      let [given, covered] = [0, 0];
      const ratios = [];
      for (let seed = 0; seed < LINKS; seed++) {
        const hours = dailyTraffic({ days: days + FUTURE_DAYS, slotMinutes: 60, seed, noise, wander, growth });
        const capacity = 1.5 * 3600 * 1000 * Math.exp(growth * days);
        const range = daysUntilFull(Float64Array.from(hours.slice(0, 24 * days), Math.log), capacity);
        if (!range) continue;
        // Full: the first day of a week in which at least three days reach the capacity.
        const reaches = Array.from(
          { length: FUTURE_DAYS },
          (_, day) => Math.max(...hours.slice(24 * (days + day), 24 * (days + day + 1))) >= capacity,
        );
        const full = reaches.findIndex(
          (reached, day) => reached && reaches.slice(day, day + 7).filter(Boolean).length >= 3,
        );
        given++;
        if (full < 0 ? range.high >= FUTURE_DAYS : full >= range.low && full <= range.high) covered++;
        ratios.push(range.high / Math.max(range.low, 1));
      }
      const width = ratios.sort((one, other) => one - other)[ratios.length >> 1];
      rows.push({
        days,
        noise,
        wander,
        growth,
        'has a range': given / LINKS,
        covered: +(covered / given).toFixed(2),
        'high / low': +width?.toFixed(1),
      });
    }
  }
}
console.table(rows);
