import { InputError, quoted } from '../../units/input-error.js';
import type { ReadOptions } from '../files/source.js';
import { isAllOnes } from '../slots/counter.js';
import { type Measure, measureOfFlag } from './measure.js';
import { doubtfulSymbol, measureOfName } from './name-measure.js';
import {
  digitsReader,
  isFormulaError,
  isMissing,
  likelyMark,
  type Mark,
  provenMark,
  splitNumber,
} from './number-cells.js';
import { shareMeasure } from './share.js';
import { unitText } from './stated-units.js';
import type { Table } from './table.js';

export interface ValueColumn {
  index: number;
  name: string;
  measure: Measure;
  /** Whether the column's name or cells say what it counts. */
  described: boolean;
  /** Whether the cells are in a larger unit, such as kB, and so have fractions whatever they hold. */
  scaled: boolean;
  /** Whether the cells carry their own units. */
  suffixed: boolean;
  mark: Mark | undefined;
  /** In packets or bytes, or those a second; NaN if missing. */
  read: (cell: string) => number | bigint;
}

const LARGEST = 2 ** 64;
const ALL_ONES = ['4294967295', '2147483647'];
const WHOLE = /^\d{1,15}$/;
const WITH_POINT = /^\d{1,15}\.\d+$/;

/** What the column is in: its cells' own suffixes win over `--unit`, and that over its name. */
function settleMeasure(name: string, named: Measure, suffix: Measure | undefined, flag: string | undefined): Measure {
  const flagged = flag === undefined ? null : measureOfFlag(flag);
  const own = suffix?.unit ?? named.unit;
  if (flagged && own && flagged.unit !== own) {
    throw new InputError(`the column ${quoted(name)} is in ${own}, not ${flagged.unit}; leave out --unit`);
  }
  // Plain `--unit bytes` picks a unit; it does not undo the Mbit/s in a name.
  const outer = flagged && (flagged.factor !== 1 || flagged.perSecond || !own) ? flagged : named;
  const perSecond = named.perSecond || outer.perSecond || suffix?.perSecond === true;
  return { unit: own ?? outer.unit, factor: outer.factor, perSecond };
}

function guessMark(cells: string[], { delimiter }: Table, whole: boolean, { warn }: ReadOptions): Mark | undefined {
  const { mark, warning } = likelyMark(cells, delimiter, whole);
  if (warning) {
    const read = `${quoted(warning)} may hold decimals or thousands, and was read with a decimal ${mark}`;
    warn('assumed-decimal', `${read}; --decimal point or --decimal comma settles that`);
  }
  return mark;
}

/** A graph may draw one direction below its axis. One negative value alone, such as -1, may mark a missing count. */
function isDrawnNegative(cells: string[]): boolean {
  const isSigned = (cell: string): boolean => /^[-−]/.test(cell);
  if (cells.some((cell) => !isSigned(cell) && /[1-9]/.test(cell))) return false;
  return new Set(cells.filter((cell) => /[1-9]/.test(cell))).size > 1;
}

function isCumulative(cells: string[]): boolean {
  const values = cells.map(Number).filter((value) => value >= 0);
  return values.length >= 8 && values.filter((value, at) => value < values[at - 1]).length <= values.length / 20;
}

/** The reader of column `index`, set up from the table's head. `others` lend their proof of the decimal mark. */
export function valueColumn(
  table: Table,
  index: number,
  others: number[],
  options: ReadOptions,
  isTraffic = true,
): ValueColumn {
  const cellsOf = (column: number): string[] => table.head.map(({ cells }) => cells[column] ?? '');
  const name = table.names[index];
  const suffixes = cellsOf(index).flatMap((cell) => splitNumber(cell)?.measure ?? []);
  const suffix = suffixes.find(({ unit }) => unit);
  const stated = unitText(table, index);
  const named = measureOfName(stated);
  const settled = settleMeasure(name, named, suffix, options.unit);
  const share = table.units?.[index] || !isTraffic ? null : shareMeasure(name, cellsOf(index), options);
  // A format's own unit is as sure as one in the cells.
  const measure = share ?? (table.units?.[index] ? named : settled);
  const symbol = suffix || options.unit ? undefined : doubtfulSymbol(stated);
  if (symbol) options.warn('assumed-bits', `${quoted(symbol)} was read as bits; --unit, such as MB, settles that`);
  const whole = measure.unit !== null && measure.factor === 1 && !measure.perSecond && suffixes.length === 0;
  const mark =
    options.decimal ??
    table.decimal ??
    provenMark([index, ...others].flatMap(cellsOf)) ??
    guessMark(cellsOf(index), table, whole, options);
  const readDigits = digitsReader(mark);
  const needsSuffix = suffix !== undefined && suffix.factor !== 1 && measure.factor === 1;
  const negated = isDrawnNegative(cellsOf(index));
  if (negated)
    options.warn('negative-values', 'every value is negative, as a graph draws one direction, so its size was read');

  /** Whether -1 is a counter's all ones. Among counts it is a fault of the file. */
  let signed: boolean | undefined;

  function missing(cell: string, cause: string): number {
    options.warn('unread-cell', `${quoted(cell)} ${cause}, so it is missing`);
    return NaN;
  }

  function read(cell: string): number | bigint {
    const plain = WHOLE.test(cell) || (mark === 'point' && WITH_POINT.test(cell));
    if (ALL_ONES.includes(cell) || (cell === '-1' && (signed ??= isCumulative(cellsOf(index)))))
      return missing(cell, 'is all ones');
    if (plain && !needsSuffix && !negated) return Number(cell) * measure.factor;
    if (isFormulaError(cell)) return missing(cell, "is a formula's error");
    if (isMissing(cell)) return NaN;
    const parts = splitNumber(cell);
    if (!parts || (!share && cell.endsWith('%'))) throw new InputError(`${quoted(cell)} is not a count`);
    const amount = negated ? -readDigits(parts.digits) : readDigits(parts.digits);
    const own = parts.measure?.unit ? parts.measure : null;
    if (amount < 0)
      throw new InputError(`the count ${quoted(cell)} is ${negated ? 'positive, unlike those above it' : 'negative'}`);
    if (own ? own.unit !== measure.unit || (own.perSecond && !measure.perSecond) : needsSuffix && amount > 0) {
      throw new InputError(`${quoted(cell)} is not in the unit of the rest of its column`);
    }
    const factor = own ? own.factor : (parts.measure?.factor ?? 1) * measure.factor;
    const value = factor === 1 ? amount : Number(amount) * factor;
    if (value > LARGEST) return missing(cell, 'is too large');
    if (isAllOnes(amount)) return missing(cell, 'is all ones');
    return value === 0 ? 0 : value;
  }
  const described = (share?.unit ?? suffix?.unit ?? named.unit) !== null;
  const scaled = suffixes.length > 0 || measure.factor > 1;
  return { index, name, measure, described, scaled, suffixed: suffix !== undefined, mark, read };
}
