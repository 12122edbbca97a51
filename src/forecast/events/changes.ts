/** The events that take days to tell: they are read from what each hour needed. */
import { formatDuration, formatRate, formatShare, roughly } from '../../units/format.js';
import type { Unit } from '../../units/quantity.js';
import { HOUR_MS } from '../outlook/hourly-memory.js';
import { hourAt } from '../outlook/profiles.js';
import type { LinkEvent } from './event.js';
import { CLEAR_SCORE, type Shift } from './level-shifts.js';
import { medianAt, upTo } from './median.js';
import { indexesOf, newPeriods } from './new-periods.js';

/** Rates are per second: a usual hour's need `before` and `after`, or what a burst has `added` to its hour's. */
export type Change = Pick<LinkEvent, 'start' | 'end'> &
  ({ kind: 'level-shift'; before: number; after: number } | { kind: 'new-period'; hours: number; added: number });

/** `logs` are the log needs of the hours before hour number `end`. */
export function changesIn(logs: Float64Array, shifts: Shift[], end: number): Change[] {
  const timeOf = (hour: number): number => (end - logs.length + hour) * HOUR_MS;
  const need = (hour: number): number => Math.exp(hourAt(logs, hour));
  const periods = newPeriods(logs).map((period): Change => {
    const added = medianAt(indexesOf(period), (hour) => need(hour) - (need(hour - 1) + need(hour + 1)) / 2);
    return {
      kind: 'new-period',
      start: timeOf(period.first),
      end: timeOf(period.last + 1),
      hours: period.hours,
      added,
    };
  });
  const levels = shifts
    .filter(({ score }) => score >= CLEAR_SCORE)
    .map(({ hour, size }): Change => {
      const before = medianAt(upTo(7 * 24), (age) => need(hour - 1 - age));
      // The hour is known only to within one.
      return {
        kind: 'level-shift',
        start: timeOf(hour - 1),
        end: timeOf(hour + 1),
        before,
        after: before * Math.exp(size),
      };
    });
  return [...periods, ...levels];
}

export function describeChange(change: Change, unit: Unit): LinkEvent {
  const { kind, start, end } = change;
  const rate = (perSecond: number): string => formatRate(perSecond, unit);
  if (change.kind === 'new-period') {
    const message = `a new burst every ${formatDuration(3600 * change.hours)}, of about ${rate(change.added)}`;
    return { kind, start, end, message };
  }
  const { before, after } = change;
  const move = `${after > before ? 'rose' : 'fell'} by ${formatShare(roughly(Math.abs(after / before - 1)))}`;
  return {
    kind,
    start,
    end,
    message: `the level ${move}: a usual hour's peak went from ${rate(before)} to ${rate(after)}`,
  };
}
