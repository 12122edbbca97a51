import type uPlot from 'uplot';
import { formatDuration, formatNumber } from '../../units/format.js';
import { dayText, localText, offsetAt } from '../time.js';
import { ZONE } from './zone.js';

/** One direction of a chart. */
export interface Axis {
  /** Names the value under the pointer. */
  label?: string;
  format: (value: number) => string;
  range: [number, number];
  log?: boolean;
  /** A value at which a rule crosses the chart; for x only. */
  mark?: number | null;
  /** How ticks are placed and written, where uPlot's own way and `format` will not do. */
  ticks?: Pick<uPlot.Axis, 'splits' | 'incrs' | 'values'>;
}

const DAY = 86_400;
/** Round lengths of time, in seconds. */
const TIME_STEPS = [
  ...[1e-5, 1e-4, 1e-3, 0.01, 0.1].flatMap((decade) => [decade, 2 * decade, 5 * decade]),
  ...[1, 60].flatMap((unit) => [1, 2, 5, 10, 15, 30].map((count) => count * unit)),
  ...[1, 2, 3, 6, 12].map((hours) => hours * 3600),
  ...[1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 1e4, 1e5].map((days) => days * DAY),
];

/** An axis that covers `values`, with a little room beyond any end but zero. */
export function linearAxis(values: number[], format: Axis['format']): Axis {
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const room = (high - low) / 20 || 1;
  return { format, range: [low === 0 ? 0 : low - room, high + room] };
}

/** An axis over the whole decades that cover the positive `values`, down to `floor` at most. */
export function logAxis(values: number[], format: Axis['format'], floor = 0): Axis {
  const positive = values.filter((value) => value > 0);
  const low = Math.floor(Math.log10(Math.max(Math.min(...positive), floor)));
  const high = Math.max(Math.ceil(Math.log10(Math.max(...positive))), low + 1);
  const stride = Math.ceil((high - low) / 7);
  const decades = Array.from({ length: Math.floor((high - low) / stride) + 1 }, (_, at) => 10 ** (high - at * stride));
  const splits: uPlot.Axis.Splits = (_plot, _axis, from, to) =>
    decades.filter((tick) => tick >= from && tick <= to).reverse();
  return { format, range: [10 ** low, 10 ** high], log: true, ticks: { splits } };
}

/** An axis with ticks at as many of the ascending `values` as fit, and always at `mark`. Logarithmic unless from 0. */
export function ladderAxis(values: number[], label: string, format: Axis['format'], mark: Axis['mark'] = null): Axis {
  const [first, last] = [values[0], values[values.length - 1]];
  if (first === 0) return { ...linearAxis(values, format), label };
  const anchor = Math.max(values.indexOf(mark ?? first), 0);
  const splits = ({ width }: uPlot): number[] =>
    values.filter((_, index) => (index - anchor) % Math.ceil((values.length * 75) / width) === 0);
  return { label, format, mark, range: [first / 1.15, last * 1.15], log: true, ticks: { splits } };
}

/** An axis of seconds from some start, with every tick in the same unit. */
export function durationAxis(label: string, range: Axis['range']): Axis {
  const values: uPlot.Axis.Values = (_plot, splits, _axis, _space, step) => {
    // Tenths of a second read better than thousands of milliseconds.
    const sample = step < 0.1 ? step : Math.max(step, 1);
    const [amount, unit] = formatDuration(sample).split(' ');
    return splits.map((seconds) => `${formatNumber((seconds / sample) * Number(amount))} ${unit}`);
  };
  return { label, format: formatDuration, range, ticks: { incrs: TIME_STEPS, values } };
}

/** An axis of epoch seconds, with ticks at round times of the reader's zone. */
export function clockAxis(range: Axis['range']): Axis {
  const offset = (seconds: number): number => offsetAt(1000 * seconds, ZONE) / 1000;
  const splits: uPlot.Axis.Splits = (_plot, _axis, from, to, step) => {
    const [first, last] = [Math.ceil((from + offset(from)) / step), Math.floor((to + offset(to)) / step)];
    const local = Array.from({ length: last - first + 1 }, (_, at) => (first + at) * step);
    return local.map((seconds) => seconds - offset(seconds - offset(seconds)));
  };
  const day = (seconds: number): string => dayText(Math.round(1000 * seconds), ZONE);
  const clock = (seconds: number, from: number, to: number): string =>
    localText(Math.round(1000 * seconds), ZONE).slice(from, to);
  const tick = (seconds: number, step: number): string => {
    if (step >= DAY || clock(seconds, 11, 23) === '00:00:00.000') return day(seconds);
    return step >= 60 ? clock(seconds, 11, 16) : step >= 1 ? clock(seconds, 11, 19) : clock(seconds, 14, 23);
  };
  const values: uPlot.Axis.Values = (_plot, ticks, _axis, _space, step) => ticks.map((seconds) => tick(seconds, step));
  const format = (seconds: number): string => `${day(seconds)} ${clock(seconds, 11, 19)}`;
  return { label: 'time', format, range, ticks: { incrs: TIME_STEPS, splits, values } };
}
