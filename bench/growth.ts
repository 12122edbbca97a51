// How often the ranges of growth hold the truth: on simulated links, or on the files of polls that are named, with growth or a
// shift laid over them. With files, also how often a shift or a new burst is found.
// A file is a CSV of epoch seconds and rates.
import { readFileSync } from 'node:fs';
import { CLEAR_SCORE, levelShifts } from '../src/forecast/events/level-shifts.js';
import { newPeriods } from '../src/forecast/events/new-periods.js';
import { busyTrend, growthTowards } from '../src/forecast/outlook/growth.js';
import { dailyTraffic } from '../test/support/daily.js';

const LINKS = 200;
const FUTURE_DAYS = 400;

const growthOf = (logs, capacity = null) => growthTowards(busyTrend(logs, levelShifts(logs), 0.9), capacity);
const share = (cases, holds) => +(cases.filter(holds).length / cases.length).toFixed(2);
const median = (values) => +values.sort((one, other) => one - other)[values.length >> 1].toFixed(2);

function scores(growths, truth) {
  return {
    'holds the growth': share(growths, ({ low, high }) => low <= truth && truth <= high),
    'median growth': median(growths.map(({ perMonth }) => perMonth)),
    'high / low': median(growths.map(({ low, high }) => high / low)),
  };
}

function simulated(days, noise, wander, growth) {
  const links = Array.from({ length: LINKS }, (_, seed) => {
    const hours = dailyTraffic({ days: days + FUTURE_DAYS, slotMinutes: 60, seed, noise, wander, growth });
    const capacity = 1.5 * 3600 * 1000 * Math.exp(growth * days);
    // Full: the first day of a week in which at least three days reach the capacity.
    const reaches = Array.from(
      { length: FUTURE_DAYS },
      (_, day) => Math.max(...hours.slice(24 * (days + day), 24 * (days + day + 1))) >= capacity,
    );
    const full = reaches.findIndex(
      (reached, day) => reached && reaches.slice(day, day + 7).filter(Boolean).length >= 3,
    );
    return { full, ...growthOf(Float64Array.from(hours.slice(0, 24 * days), Math.log), capacity) };
  });
  const holdsDay = ({ full, daysUntilFull: range }) =>
    full < 0 ? !range || range.high >= FUTURE_DAYS : range && full >= range.low && full <= range.high;
  const truth = +Math.exp(30 * growth).toFixed(2);
  const ofGrowth = scores(
    links.map((link) => link.growth),
    Math.exp(30 * growth),
  );
  return { days, noise, wander, truth, ...ofGrowth, 'holds the day': share(links, holdsDay) };
}

/** The log of each hour's busiest poll. */
function hoursOf(file) {
  const rows = readFileSync(file, 'utf8')
    .trim()
    .split('\n')
    .slice(1)
    .map((line) => line.split(',').map(Number));
  const hourOf = ([time]) => Math.floor((time - rows[0][0]) / 3600);
  const peaks = new Float64Array(hourOf(rows.at(-1)) + 1).fill(NaN);
  for (const row of rows) peaks[hourOf(row)] = Math.max(peaks[hourOf(row)] || 1, row[1]);
  return peaks.map(Math.log);
}

/** They begin every 101 hours. A shift comes `from` an hour in their middle three fifths. */
function stretchesOf(logs, days) {
  return Array.from({ length: Math.max(Math.floor((logs.length - 24 * days) / 101) + 1, 0) }, (_, stretch) => ({
    logs: logs.slice(101 * stretch, 101 * stretch + 24 * days),
    from: Math.ceil(24 * days * (0.2 + 0.6 * ((0.618 * stretch) % 1))),
  }));
}

const laidOver = ({ logs, from }, growth, shift) =>
  logs.map((log, hour) => log + (Math.log(growth) * hour) / 720 + (hour >= from ? Math.log(shift) : 0));

function overlaid(series, days, truth, shift) {
  const growths = series
    .flatMap((logs) => stretchesOf(logs, days))
    .map((each) => growthOf(laidOver(each, truth, shift)).growth);
  return { days, truth, shift, stretches: growths.length, ...scores(growths, truth) };
}

/** In stretches of 27 days. The burst is 60% of the median hour's peak, every 6 hours for the last 6 days. */
function events(logs) {
  const stretches = stretchesOf(logs, 27);
  const shifts = (hours) => levelShifts(hours).filter(({ score }) => score >= CLEAR_SCORE);
  const found = (shift) => (each) =>
    shifts(laidOver(each, 1, shift)).some(({ hour }) => Math.abs(hour - each.from) <= 3);
  const burst = 0.6 * Math.exp(median([...logs.filter(Number.isFinite)]));
  const withBursts = (log, hour) => (hour >= 21 * 24 && hour % 6 === 0 ? Math.log(Math.exp(log) + burst) : log);
  return {
    stretches: stretches.length,
    'has some as it is': share(stretches, (each) => shifts(each.logs).length + newPeriods(each.logs).length > 0),
    'shift of 1.5': share(stretches, found(1.5)),
    'shift of 2': share(stretches, found(2)),
    burst: share(stretches, (each) => newPeriods(each.logs.map(withBursts)).some(({ hours }) => hours === 6)),
  };
}

const series = process.argv.slice(2).map(hoursOf);
console.table(
  series.length > 0
    ? [14, 28, 35, 56].flatMap((days) =>
        [
          [1, 1],
          [1.1, 1],
          [1.35, 1],
          [1, 1.5],
        ].map(([truth, shift]) => overlaid(series, days, truth, shift)),
      )
    : [
        [0.03, 0],
        [0.1, 0],
        [0.03, 0.015],
      ].flatMap(([noise, wander]) => [0, 0.005, 0.015].map((growth) => simulated(28, noise, wander, growth))),
);
if (series.length > 0) console.table(series.map(events));
