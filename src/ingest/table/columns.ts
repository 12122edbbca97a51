import { InputError, quoted } from '../../units/input-error.js';
import { choiceError, findName, findNamed, listNames } from '../files/choose.js';
import { NAMED_COLUMNS, type ReadOptions } from '../files/source.js';
import { type Companion, findCompanions } from './companions.js';
import { findTime, holdsGaps, PACKET_SIZE, stepsOf, warnOfTinyCounts, warnOfUnreadTimes } from './find-time.js';
import { columnKind } from './header.js';
import { measureOfFlag, readMeasure } from './measure.js';
import { measureOfName } from './name-measure.js';
import { isDiscardName } from './name-words.js';
import { portFieldOf, warnOfSpeedColumns } from './port-columns.js';
import type { Table } from './table.js';
import { isTimeName } from './time-cells.js';

/** Places among a table's columns. */
export interface Columns {
  /** None, one, or a day and a clock time. */
  time: number[];
  /** Each time is that since the row before. */
  gaps: boolean;
  /** None for bare packet times; two for packets and bytes. */
  values: number[];
  companions: Companion[];
  /** Every column of numbers but the times. */
  numeric: number[];
}

/** tshark's name for the whole packet, which comes before the lengths of its parts. */
const FRAME_SIZE = /^frame[ ._-]?len/i;

/** A first column that only numbers the rows. */
function isRowNumber(table: Table): boolean {
  const [name] = table.names;
  if (table.names.length < 2 || isTimeName(name) || measureOfName(name).unit) return false;
  return /^[01]$/.test(table.head[0].cells[0]) && stepsOf(table, 0).every((step) => step === 1);
}

function findValues(table: Table, numeric: number[], { unit, values }: ReadOptions): number[] {
  const { names } = table;
  const sizes = numeric.filter((column) => PACKET_SIZE.test(names[column]));
  const frames = sizes.filter((column) => FRAME_SIZE.test(names[column]));
  if (frames.length === 1) return frames;
  if (numeric.length === 1 || sizes.length === 1) return sizes.length === 1 ? sizes : numeric;
  if (numeric.length === 0 && (names.length === 1 || values === 'packet-times')) return [];
  if (numeric.length === 0) {
    const [{ line, cells }] = table.head;
    throw new InputError(`no column holds counts; ${table.rowWord} ${line} ends in ${quoted(cells.at(-1))}`);
  }
  const unitOf = (column: number): string | null => measureOfName(names[column]).unit;
  const wanted: (string | null)[] = unit === undefined ? ['packets', 'bytes'] : [measureOfFlag(unit).unit];
  const found = numeric.filter((column) => wanted.includes(unitOf(column)));
  const distinct = found.length > 0 && new Set(found.map(unitOf)).size === found.length;
  // `bytes` beside `errors` is the traffic, but `in bytes` beside `out` is only half of it.
  if (distinct && (numeric.every(unitOf) || found.every((column) => readMeasure(names[column])))) return found;
  const orDecimal = names.length === 2 && names[0] === '' && table.delimiter === ',';
  throw new InputError(
    `${numeric.length} columns hold numbers; choose with --column, by name or number: ${listNames(names, numeric)}` +
      (orDecimal ? '. If each line is one number, give --decimal comma or --decimal point' : ''),
  );
}

/** Which columns hold the time, the traffic and its discards. */
export function chooseColumns(table: Table, options: ReadOptions): Columns {
  const { names, head } = table;
  const kinds = names.map((_, column) => columnKind(head, column));
  const ofKind = (kind: string): number[] => kinds.flatMap((found, column) => (found === kind ? [column] : []));
  const named = findNamed('columns', names, options);
  const isNamed = (column: number): boolean => named.some(({ index }) => index === column);
  const numbers = ofKind('number').filter((column) => !isNamed(column) && (column > 0 || !isRowNumber(table)));
  const { column: label } = options;
  const chosen = label === undefined ? -1 : findName(names, label);
  const others = (columns: number[]): number[] => columns.filter((column) => column !== chosen);
  const found = findTime(table, numbers, ofKind('date'), options);
  const time = names[chosen] === '' ? others(found) : found;
  const numeric = numbers.filter((column) => !time.includes(column));
  if (time.includes(chosen))
    throw new InputError(`--column names the times; the counts are in ${listNames(names, numeric)}`);
  if (chosen < 0 && label !== undefined) throw choiceError('columns', names, label);
  for (const { index, field } of named) {
    const flag = NAMED_COLUMNS[field];
    if (time.includes(index)) throw new InputError(`${flag} names the times`);
    if (index === chosen || (chosen < 0 && numeric.length === 0))
      throw new InputError(`${flag} names ${listNames(names, [index])}, which leaves no column for the traffic`);
  }
  const traffic = numeric.filter((column) => !isDiscardName(names[column]) && !portFieldOf(names[column]));
  const lone = time.length === 0 && names.length === 1;
  if (lone && !measureOfName(names[0]).unit) warnOfTinyCounts(table, options);
  const values =
    chosen >= 0 ? [chosen] : lone ? [0] : findValues(table, traffic.length > 0 ? traffic : numeric, options);
  const companions = findCompanions(names, numeric, values, named, options);

  const read = [...values, ...companions.map(({ index }) => index)];
  if (time.length === 0 && table.stepMs === undefined) warnOfUnreadTimes(table, read, options);
  warnOfSpeedColumns(
    table,
    [...names.keys()].filter((column) => !read.includes(column)),
    options,
  );
  return { time, gaps: time.length === 1 && holdsGaps(table, time[0], values, options), numeric, values, companions };
}
