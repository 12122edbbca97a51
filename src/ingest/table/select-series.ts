/** Narrows a table of several series, listed row by row or side by side, to the one that the flags name. */
import { InputError, quoted } from '../../units/input-error.js';
import { findName, findSeries, listNames } from '../files/choose.js';
import { mapStream } from '../files/look-ahead.js';
import type { ReadOptions } from '../files/source.js';
import { columnKind } from './header.js';
import { measureOfName } from './name-measure.js';
import { isDiscardName } from './name-words.js';
import type { Row, Table } from './table.js';
import { epochUnit, isClock, isTimeName } from './time-cells.js';

/** A column of numbers that are labels all the same. */
const NUMBERED = /index|(?<![a-z])(id|if|port|interface|iface|vlan)$|Id$/i;
/** A column whose labels name what is counted. */
const FIELD = /metric|field|counter|measure|item|key|oid/i;

function changeRows(table: Table, change: (rows: Row[]) => Row[]): Table {
  const { head, rows } = table;
  return { ...table, head: change(head), rows: Array.isArray(rows) ? rows.map(change) : mapStream(rows, change) };
}

function labelColumns({ names, head }: Table, numbered: boolean): number[] {
  const isLabel = (column: number): boolean =>
    columnKind(head, column) === 'text' || (numbered && NUMBERED.test(names[column]));
  return [...names.keys()].filter(isLabel);
}

/** The table's rows that have `label` in one of `columns`; null if none of its first rows does. */
function rowsLabelled(table: Table, label: string, columns: number[]): { table: Table; column: number } | null {
  const column = columns.find((at) => table.head.some(({ cells }) => cells[at] === label));
  if (column === undefined) return null;
  return { column, table: changeRows(table, (rows) => rows.filter(({ cells }) => cells[column] === label)) };
}

function columnsNamed(table: Table, series: string): Table | null {
  const { names, head, units } = table;
  const found = findSeries(names, series);
  if (found.length === 0) return null;
  const isTime = (column: number): boolean =>
    isTimeName(names[column]) ||
    columnKind(head, column) === 'date' ||
    (column === 0 && !measureOfName(names[0]).unit && epochUnit(head[0].cells[0]) !== undefined);
  const kept = [...names.keys()].filter((column) => found.includes(column) || isTime(column));
  const narrow = changeRows(table, (rows) =>
    rows.map(({ line, cells }) => ({ line, cells: kept.map((at) => cells[at] ?? '') })),
  );
  return { ...narrow, names: kept.map((at) => names[at]), units: units && kept.map((at) => units[at]) };
}

/** For a message: the labels that tell a table's rows apart. */
export function listLabels(table: Table): string {
  const labels = labelColumns(table, true).map((column) => [
    ...new Set(table.head.map(({ cells }) => cells[column] ?? '')),
  ]);
  return listNames(labels.filter((found) => found.length > 1).flat());
}

/** `edge1,eth0` names a series by two labels. */
function narrowTo(table: Table, series: string): Table {
  const labelled = (within: Table | null, label: string): Table | null =>
    within && (rowsLabelled(within, label.trim(), labelColumns(within, true))?.table ?? null);
  const found = labelled(table, series) ?? columnsNamed(table, series) ?? series.split(',').reduce(labelled, table);
  if (found) return found;
  throw new InputError(
    `--series ${quoted(series)} is no label, and in no column's name; there are ${listLabels(table) || listNames(table.names)}`,
  );
}

/** The column that holds whatever a label names: the one called `value`, or with no names the one that is not the time. */
function valuePlace({ names, head }: Table): number {
  if (names.some((name) => name !== '')) return names.findIndex((name) => /^_?(value|val|wert)$/i.test(name));
  const numeric = [...names.keys()].filter((column) => columnKind(head, column) === 'number');
  const others = numeric.filter((column) => !isClock(head.map(({ cells }) => cells[column] ?? '')));
  return others.length === 1 && names.length > 2 ? others[0] : -1;
}

/** The table of one series, and what is left of `--column`, which may name a label too. */
export function selectSeries(whole: Table, options: ReadOptions): { table: Table; column?: string } {
  const { series, column } = options;
  if (whole.head.length === 0) throw new InputError('the table has no rows of data');
  const narrow = series === undefined ? whole : narrowTo(whole, series);
  const found = column === undefined ? null : rowsLabelled(narrow, column, labelColumns(narrow, false));
  const table = found?.table ?? narrow;
  const value = valuePlace(table);
  const isField = (at: number): boolean => {
    const label = table.head[0].cells[at] ?? '';
    const chosen = at === found?.column && (series !== undefined || FIELD.test(table.names[at]));
    const tells = measureOfName(label).unit !== null && !/^units?$/i.test(table.names[at]);
    return (chosen || tells) && table.head.every(({ cells }) => cells[at] === label);
  };
  const field = value < 0 ? undefined : labelColumns(table, false).find(isField);
  const rest = found ? undefined : column;
  if (field === undefined || (rest !== undefined && findName(table.names, rest) !== value))
    return { table, column: rest };
  const label = table.head[0].cells[field];
  const discards = [...new Set(whole.head.map(({ cells }) => cells[field] ?? ''))].filter(isDiscardName);
  if (discards.length > 0 && !isDiscardName(label))
    options.warn(
      'unread-drops',
      `the rows of ${listNames(discards)} were not read; put the discards in a column of their own`,
    );
  return { table: { ...table, names: table.names.with(value, label) }, column: String(value + 1) };
}
