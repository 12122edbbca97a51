/** Rhythms that come from when a counter was read, and not from its traffic. */
import type { Warning } from '../../units/warning.js';

/** Slots are judged in stretches this long, since two clocks drift and a beat changes its phase. */
const STRETCH = 360;
const LONGEST_PERIOD = 30;
const FEWEST = { slots: 36, periods: 5, catchUps: 3 };
/** A slot with more readings than this hardly shows one more. */
const MOST_READINGS = 6;

const total = (values: number[]): number => values.reduce((sum, value) => sum + value, 0);
const mean = (values: number[]): number => total(values) / values.length;

/** The empty slots whose traffic turns up in a neighbour, if most empty slots are such. */
function catchUps(counts: number[]): number[] {
  const found: number[] = [];
  let pauses = 0;
  for (let first = 1; first < counts.length - 1; first++) {
    if (counts[first] !== 0 || !(counts[first - 1] > 0)) continue;
    let end = first;
    while (counts[end] === 0) end++;
    pauses++;
    const around = counts.slice(Math.max(0, first - 4), end + 4).filter((count) => count > 0);
    const level = around.sort((a, b) => a - b)[(around.length - 1) >> 1];
    const holdsBoth = (count: number): boolean => Math.abs(count / level / (end - first + 1) - 1) < 0.25;
    if (end - first <= 3 && (holdsBoth(counts[end]) || holdsBoth(counts[first - 1]))) found.push(first);
  }
  return found.length >= Math.max(FEWEST.catchUps, 0.6 * pauses) ? found : [];
}

/** Each slot over the mean of its period, by its place in the period. */
function byPhase(counts: number[], period: number): number[][] {
  const phases = Array.from({ length: period }, (): number[] => []);
  for (let first = 0; first + period <= counts.length; first += period) {
    const cycle = counts.slice(first, first + period);
    const level = mean(cycle);
    if (level > 0) cycle.forEach((count, phase) => phases[phase].push(count / level));
  }
  return phases;
}

/** Whether slots hold n readings or n + 1, in a pattern of this period that spreads the two as evenly as it can. */
function beatsAt(counts: number[], period: number): boolean {
  const phases = byPhase(counts, period);
  if (phases[0].length < Math.max(FEWEST.periods, FEWEST.slots / period)) return false;
  const levels = phases.map(mean);
  const middle = (Math.min(...levels) + Math.max(...levels)) / 2;
  const isHigh = levels.map((level) => level > middle);
  const [low, high] = [false, true].map((side) => mean(levels.filter((_, phase) => isHigh[phase] === side)));
  const readings = low / (high - low);
  const whole = Math.round(readings);
  if (!(whole <= MOST_READINGS && Math.abs(readings - whole) < 0.05 + 0.12 * whole)) return false;
  const rarer = isHigh.filter(Boolean).length <= period / 2;
  if (isHigh.some((side, phase) => side === rarer && isHigh[(phase + 1) % period] === rarer)) return false;
  // A lone burst among empty slots is periodic traffic, or a counter that is too coarse.
  if (whole === 0 && rarer) return false;
  const spread = (centre: (phase: number) => number): number =>
    total(phases.map((shares, phase) => total(shares.map((share) => (share - centre(phase)) ** 2))));
  return spread((phase) => (isHigh[phase] ? high : low)) < 0.45 * spread(() => 1);
}

function findBeat(counts: number[], firstSlot: number): string | null {
  for (let period = 2; period <= LONGEST_PERIOD; period++) {
    if (!beatsAt(counts, period)) continue;
    return (
      `the counts repeat a pattern every ${period} slots, as when a query's step is no multiple of the scrape interval. ` +
      'Unless the traffic is that regular, its bursts are not real: make the step a multiple of that interval'
    );
  }
  const [first] = catchUps(counts) as (number | undefined)[];
  if (first === undefined) return null;
  return (
    `slot ${firstSlot + first + 1} and others are empty beside a slot that holds their traffic too, as when a reading ` +
    'comes late. Those bursts are not real: use a slot several times as long'
  );
}

/** Takes a series of polls piece by piece, and null at its end. Gives the warning once, for the first stretch that beats. */
export function beatWatcher(): (counts: Float64Array | null) => Warning | null {
  let stretch: number[] = [];
  let [judged, done] = [0, false];
  const judge = (): Warning | null => {
    const message = findBeat(stretch, judged);
    [judged, stretch] = [judged + stretch.length, []];
    // A beat comes of how the whole series was read, so a long one need not be searched to its end.
    done = message !== null || judged >= 30 * STRETCH;
    return message === null ? null : { code: 'sampling-beat', message };
  };
  return (counts) => {
    if (!counts) return done ? null : judge();
    for (let slot = 0; slot < counts.length && !done; slot++) {
      const warning = stretch.push(counts[slot]) === STRETCH && judge();
      if (warning) return warning;
    }
    return null;
  };
}
