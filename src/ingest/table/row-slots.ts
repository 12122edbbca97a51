import { formatDuration } from '../../units/format.js';
import { checkGap, checkSparse, type ReadOptions, type ValueKind } from '../files/source.js';
import { advanceCounter, coarseCounterWarning, type CounterRules, newCounter } from '../slots/counter.js';
import { markMissing, newGrid, positionOf, spread, takeSlots } from '../slots/grid.js';
import { isMulticast } from './name-words.js';
import type { Reading } from './table.js';

export interface RowTiming {
  /** The first row's time. */
  origin: number;
  stepMs: number;
  /** A whole number of steps, except for a counter. */
  slotMs: number;
  /** How many columns are read in all. */
  columns: number;
  place: (line: number) => string;
  warn: ReadOptions['warn'];
}

/** One column on its way into slots, which have been filled up to number `reached`. */
export interface ColumnSlots {
  /** True if a counter restarted at this row. `restarted` says that the port's traffic did. */
  add(line: number, time: number, value: number | bigint, restarted?: boolean): boolean;
  reached: number;
  take(until: number): Float64Array;
}

const LONG_RUN = 10;

/** Counts or rates: each row fills one step, and a slot with a step unfilled is missing. */
function stepSlots(perRow: number, { origin, stepMs, slotMs, columns, place, warn }: RowTiming): ColumnSlots {
  const grid = newGrid(0, Math.round(slotMs / stepMs));
  const last = { step: -1, time: -Infinity, leap: 1, run: 0 };
  return {
    reached: 0,
    take: (until) => takeSlots(grid, until, 'missing'),
    add(line, time, reading) {
      const [value, position, apart] = [Number(reading), (time - origin) / stepMs, (time - last.time) / stepMs];
      // Rounding alone would turn jitter about a half step into a collision and a gap.
      const follows = apart > 0.5 && apart < 1.5 && Math.abs(position - last.step - 1) < 0.9;
      const step = follows ? last.step + 1 : Math.round(position);
      if (step <= last.step) {
        warn('repeated-time', `${place(line)} repeats an earlier time or slot, as at a clock change, and was left out`);
        return false;
      }
      const leap = step - last.step;
      checkGap(leap, stepMs, () => place(line));
      last.run = leap > 1 && leap === last.leap ? last.run + 1 : 0;
      if (last.run === LONG_RUN) {
        const spacing = formatDuration((leap * stepMs) / 1000);
        warn(
          'step-change',
          `near ${place(line)} rows are ${spacing} apart; counts over that long will look like bursts`,
        );
      }
      if (Math.abs(apart - leap) > 0.3 && last.step >= 0) {
        warn('uneven-time', `${place(line)} is off the grid of slots, and was moved to the nearest`);
      }
      [last.step, last.time, last.leap] = [step, time, leap];
      checkSparse(columns * (step / grid.width - grid.first));
      spread(grid, step, step + 1, value * perRow);
      this.reached = Math.floor((step + 1) / grid.width);
      return false;
    },
  };
}

/** Whether one reading leapt, and the next went on from the one before it. */
function isSpike(before: number, reading: number, after: number): boolean {
  return before > 0 && after >= before && reading - before > 1000 * (after - before + 1);
}

function faultOf(value: number | bigint, spike: boolean, { wrap32 }: CounterRules, place: string): string {
  if (spike) return `the counter leaps and falls back at ${place}, so those slots are missing`;
  if (value === 0) return `the counter restarts or its poll fails at ${place}, so that slot is missing`;
  const hint = wrap32 ? '' : '; if it has 32 bits and wraps, give --values counter32';
  return `the counter restarts at ${place}, so that slot is missing${hint}`;
}

/** A cumulative counter: each difference is spread over the time between its two polls. */
export function counterSlots(
  rules: CounterRules,
  { origin, stepMs, slotMs, columns, place, warn }: RowTiming,
): ColumnSlots {
  const grid = newGrid(origin, slotMs);
  const counter = newCounter();
  let lastRise = 0;
  let previous: { from: number; to: number; value: number } | undefined;
  /** A reading that was left out, to which the counter ran on while the clock went back. */
  let ranOnTo = Infinity;
  return {
    reached: 0,
    take(until) {
      const coarse = coarseCounterWarning(counter, stepMs, slotMs);
      if (coarse) warn(coarse.code, coarse.message);
      return takeSlots(grid, until, 'missing');
    },
    add(line, time, value, restarted) {
      if (Number.isNaN(value)) return false;
      const before = counter.last?.time ?? origin;
      checkGap((time - before) / slotMs, slotMs, () => place(line));
      if (counter.last && time <= before) {
        warn('repeated-time', `${place(line)} repeats an earlier time, and was left out`);
        if (Number(value) - Number(counter.last.value) > lastRise / 2) ranOnTo = Number(value);
      }
      const from = Number(counter.last?.value);
      const step = advanceCounter(counter, time, value, rules);
      if (!step) return false;
      const fell = step.fault === 'reset' && value < from;
      const spike = fell && previous && isSpike(previous.value, from, Number(value)) ? previous : undefined;
      if (spike) markMissing(grid, spike.from, spike.to);
      if (fell && !restarted) warn('counter-reset', faultOf(value, Boolean(spike), rules, place(line)));
      previous = step.amount === 0 && previous ? { ...previous, to: step.to } : { ...step, value: from };
      this.reached = Math.floor(positionOf(grid, time));
      checkSparse(columns * (this.reached - grid.first));
      // A rise past that reading took longer than the times say.
      const amount = value > ranOnTo || restarted ? NaN : step.amount;
      spread(grid, step.from, step.to, amount);
      [lastRise, ranOnTo] = [amount || lastRise, Infinity];
      return step.fault === 'reset';
    },
  };
}

/** A file states no line rate, so a wrap must fit twice the fastest rise in its head. */
function fastestRise(head: Reading[], column: number): number {
  const rate = (row: Reading, at: number): number =>
    (1000 * (Number(row.values[column]) - Number(head[at].values[column]))) / (row.time - head[at].time);
  return head
    .slice(1)
    .map(rate)
    .filter(Number.isFinite)
    .reduce((most, next) => Math.max(most, next), 0);
}

export function columnSlots(
  kind: ValueKind,
  column: number,
  name: string,
  head: Reading[],
  timing: RowTiming,
): ColumnSlots {
  if (kind === 'counts' || kind === 'rates') return stepSlots(kind === 'rates' ? timing.stepMs / 1000 : 1, timing);
  const wrap32 = kind === 'counter32' ? { mostPerSecond: 2 * fastestRise(head, column) } : undefined;
  return counterSlots({ pollMs: timing.slotMs, wrap32, failedPolls: isMulticast(name) ? 0 : Infinity }, timing);
}
