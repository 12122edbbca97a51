/** Finds a table's column of times, or of gaps between packets, and says so where it may have missed one. */
import { InputError } from '../../units/input-error.js';
import { listNames } from '../files/choose.js';
import type { ReadOptions } from '../files/source.js';
import { dateShape } from './date-cells.js';
import { hasAddresses } from './flow-columns.js';
import { measureOfName } from './name-measure.js';
import type { Table } from './table.js';
import { epochUnit, isClock, isTimeName } from './time-cells.js';

export const PACKET_SIZE = /^(_ws\.col\.|(frame|packet|pkt|ip|wire)[ ._-]?)?(len|length|size)\b/i;
const GAP_NAME =
  /time[ ._-]?delta|delta[ ._-]?t(ime)?(?![a-z])|inter[ ._-]?(arrival|packet|frame)|(?<![a-z])(iat|ipg)(?![a-z])/i;
/** A year beside other numbers. */
const STAMP = /^(19|20)\d\d\D\d\d?\D|\d\D+(19|20)\d\d\D+\d/;

export function cellsOf({ head }: Table, column: number): string[] {
  return head.map(({ cells }) => cells[column] ?? '').filter((cell) => cell !== '');
}

export function stepsOf(table: Table, column: number): number[] {
  const numbers = cellsOf(table, column).map((cell) => Number(cell.replace(',', '.')));
  return numbers.slice(1).map((value, at) => value - numbers[at]);
}

/** A lone column that rises, but for a rare packet out of order, and unlike a counter has fractions. */
function isPacketTimes(table: Table): boolean {
  if (table.names.length > 1 || measureOfName(table.names[0]).unit) return false;
  const steps = stepsOf(table, 0);
  const rises = steps.filter((step) => step >= 0).length;
  const resets = Math.min(...steps) < -10;
  return rises >= Math.max(8, 0.95 * steps.length) && !resets && steps.filter((step) => step % 1 > 0).length >= 4;
}

/** A column that is named as the time since the row before. */
function isGapName(table: Table, column: number): boolean {
  const name = table.names[column].slice(0, 200);
  if (GAP_NAME.test(name)) return true;
  return (
    /^(delta|gaps?|dt)(?![a-z])/i.test(name) &&
    !measureOfName(name).unit &&
    (isTimeName(name.replace(/^[a-z]+/i, '')) ||
      (table.names.length > 1 && cellsOf(table, column).some((cell) => /^0[.,]/.test(cell))))
  );
}

/** Times of packets that fall about as often as they rise, or never move, can only be the gaps between them. */
function areGaps(table: Table, column: number): boolean {
  const steps = stepsOf(table, column);
  const [rises, falls] = [steps.filter((step) => step > 0).length, steps.filter((step) => step < 0).length];
  const undated = epochUnit(cellsOf(table, column)[0] ?? '') === undefined && !steps.some(Number.isNaN);
  // Times in no order are spread over the whole recording, as gaps seldom are over their range.
  const sorted = cellsOf(table, column)
    .map((cell) => Number(cell.replace(',', '.')))
    .sort((one, other) => one - other);
  const [least, middle, most] = [sorted[0], sorted[sorted.length >> 1], sorted[sorted.length - 1]];
  const shuffled = most > 1 && least < most / 10 && middle > most / 4 && new Set(sorted).size > sorted.length / 2;
  return undated && !shuffled && steps.length >= 16 && 3 * Math.min(rises, falls) >= Math.max(rises, falls);
}

export function findTime(table: Table, numeric: number[], dated: number[], options: ReadOptions): number[] {
  const shaped = (shape: string): number | undefined => dated.find((at) => dateShape(cellsOf(table, at)[0]) === shape);
  const [both, day, clock] = [shaped('both'), shaped('day'), shaped('clock')];
  if (both === undefined && day !== undefined && clock !== undefined) return [day, clock];
  // Beside the times there may be the bounds of the query, the same in every row.
  const moving = dated.find(
    (at) => dateShape(cellsOf(table, at)[0]) === 'both' && new Set(cellsOf(table, at)).size > 1,
  );
  if (dated.length > 0) return [moving ?? both ?? dated[0]];
  const named = table.names.findIndex((name) => isTimeName(name) && !measureOfName(name).unit && !GAP_NAME.test(name));
  if (named >= 0) return [named];
  const gaps = numeric.find((column) => isGapName(table, column));
  if (gaps !== undefined) return [gaps];
  if (options.values === 'packet-times') return numeric.slice(0, 1);
  if (options.values === undefined && isPacketTimes(table)) {
    options.warn(
      'read-as-packets',
      'the values keep rising, and were read as the times of packets; --values says otherwise',
    );
    return [0];
  }
  if (numeric.length < 2 || table.stepMs !== undefined) return [];
  const clocks = numeric.filter(
    (column) => !measureOfName(table.names[column]).unit && isClock(cellsOf(table, column)),
  );
  if (clocks.length > 0) return [clocks[0]];
  // With no name to go by: epoch times anywhere, or in a table with no header a first column that runs one way.
  return numeric
    .filter((column) => {
      const steps = stepsOf(table, column);
      const [rises, falls] = [steps.filter((step) => step > 0).length, steps.filter((step) => step < 0).length];
      const name = table.names[column];
      const epoch = epochUnit(cellsOf(table, column)[0]) !== undefined && !measureOfName(name).unit;
      const leading = column === numeric[0] && name === '' && rises + falls > steps.length / 4;
      return (epoch || leading) && Math.min(rises, falls) <= steps.length / 20;
    })
    .slice(0, 1);
}

export function holdsGaps(table: Table, column: number, values: number[], options: ReadOptions): boolean {
  if (isGapName(table, column)) return true;
  const ofPackets = options.values === 'packet-times' || values.every((at) => PACKET_SIZE.test(table.names[at]));
  if (!ofPackets || !areGaps(table, column)) return false;
  options.warn(
    'read-as-gaps',
    'the times do not keep rising, so they were read as the gaps between packets, and added up',
  );
  return true;
}

function flowsError(): InputError {
  return new InputError(
    'the rows look like flow records; give the table a header that names "start", "duration" and "bytes"',
  );
}

/** With no name or flag to say so, these are counts all the same. */
export function warnOfTinyCounts(table: Table, { values, warn }: ReadOptions): void {
  const numbers = cellsOf(table, 0).map(Number);
  if (
    values ||
    numbers.length < 16 ||
    numbers.filter((value) => value > 0 && value < 0.5).length < 0.9 * numbers.length
  )
    return;
  warn(
    'assumed-counts',
    'the values were read as counts; if they are gaps between packets, give --values packet-times',
  );
}

/** Rows with no times are taken as they come, which is wrong if a column that was not understood says otherwise. */
export function warnOfUnreadTimes(table: Table, values: number[], { warn }: ReadOptions): void {
  const unread = table.names.findIndex((name, column) => {
    if (values.includes(column) || measureOfName(name).unit) return false;
    const cells = cellsOf(table, column);
    if (cells.length > 1 && cells[0] !== cells.at(-1) && STAMP.test(cells[0])) return true;
    if (hasAddresses(table) && epochUnit(cells[0] ?? '')) throw flowsError();
    const steps = column === 0 ? stepsOf(table, column) : [];
    const skips = steps.every((step) => step > 0) && steps.some((step) => step >= 2 * steps[0]);
    return steps.length >= 8 && (skips || steps.every((step) => step < 0));
  });
  if (unread < 0) return;
  warn(
    'unread-times',
    `column ${listNames(table.names, [unread])} may hold times, but each row was read as the next slot; ` +
      'name it "time", and write it as RFC 3339 or in seconds',
  );
}
