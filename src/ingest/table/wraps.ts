/** Recognises a 32-bit counter that wraps so often that it hardly looks like a counter. */
import { formatRate } from '../../units/format.js';
import { InputError } from '../../units/input-error.js';
import type { Reading } from './table.js';
import type { ValueColumn } from './value-cells.js';

const WRAP = 2 ** 32;
/** With fewer polls than this, values that are spread evenly could be chance. */
const FEWEST_SPREAD = 24;

/** `hidden` is a counter that may wrap more than once between polls. */
type Wraps = 'none' | 'seen' | 'hidden';

const stepsOf = (values: number[]): number[] => values.slice(1).map((value, at) => value - values[at]);
const meanSize = (values: number[]): number => values.reduce((sum, value) => sum + Math.abs(value), 0) / values.length;

/** Whether values from 0 to 1 lie in every quarter of that range and reach both ends, as counts have no cause to. */
function fillRange(values: number[]): boolean {
  const some = (from: number, to: number, least: number): boolean =>
    values.filter((value) => value >= from && value < to).length >= least;
  const edge = Math.min(6 / values.length, 0.15);
  const spread = [0, 0.25, 0.5, 0.75].every((from) => some(from, from + 0.25, values.length / 10));
  return values.length >= FEWEST_SPREAD && spread && some(0, edge, 1) && some(1 - edge, 1, 1);
}

/**
 * Taken modulo 2^32, a counter's rises are traffic, and change far less from poll to poll than the counter does. Those
 * of plain counts lie by turns just above 0 and just below 2^32.
 */
function findWraps(head: Reading[]): Wraps {
  const polls = head.map(({ values }) => Number(values[0])).filter((value) => !Number.isNaN(value));
  if (!polls.every((value) => Number.isInteger(value) && value < WRAP)) return 'none';
  const turns = polls.map((value) => value / WRAP);
  const steps = stepsOf(turns);
  const rises = steps.map((step) => (step < 0 ? step + 1 : step));
  const wrapped = rises.filter((_, at) => steps[at] < 0);
  if (wrapped.length < 2 || !turns.some((turn) => turn > 0.5)) return 'none';
  const changes = stepsOf(rises);
  // A rise that passes 2^32 comes out near 0.
  const overruns = changes.filter((change) => Math.abs(change) > 0.6).length;
  const fastest = steps.reduce((most, step) => Math.max(most, step), 0);
  const seldom =
    wrapped.length <= steps.length / 3 && wrapped.filter((rise) => rise <= fastest).length >= 0.75 * wrapped.length;
  if (seldom && overruns < 3) return 'seen';
  if (steps.length >= 8 && meanSize(changes) < 0.6 * meanSize(steps)) {
    return overruns >= 2 && rises.filter((rise) => rise > 0.85).length >= 3 ? 'hidden' : 'seen';
  }
  return meanSize(steps) > 0.1 && fillRange(turns) ? 'hidden' : 'none';
}

/** The rate at which a counter goes right round between two polls. */
export function wrapRate({ measure }: ValueColumn, stepMs: number): string {
  return formatRate((1000 * WRAP) / stepMs, measure.unit ?? 'bytes');
}

/** Whether the column is a 32-bit counter that wraps. Refuses one whose wraps cannot be counted. */
export function isWrapping(column: ValueColumn, head: Reading[], stepMs: number): boolean {
  const wraps = column.measure.factor === 1 && !column.measure.perSecond ? findWraps(head) : 'none';
  if (wraps !== 'hidden') return wraps === 'seen';
  throw new InputError(
    'the values look like a 32-bit counter that may wrap more than once between polls, as it does above ' +
      `${wrapRate(column, stepMs)}, so its traffic cannot be told; poll a 64-bit counter such as ifHCInOctets, or poll ` +
      'more often. If they are no counter, give --values counts',
  );
}
