/** Narrows a table of several series, listed row by row or side by side, to the one that the flags name. */
import { InputError, quoted } from '../../units/input-error.js';
import { findSeries, listNames } from '../files/choose.js';
import { mapStream } from '../files/look-ahead.js';
import type { ReadOptions } from '../files/source.js';
import { columnKind } from './header.js';
import { measureOfName } from './name-measure.js';
import type { Row, Table } from './table.js';
import { epochUnit, isTimeName } from './time-cells.js';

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

/** The table of one series, and what is left of `--column`, which may name a label too. */
export function selectSeries(whole: Table, { series, column }: ReadOptions): { table: Table; column?: string } {
  if (whole.head.length === 0) throw new InputError('the table has no rows of data');
  const table = series === undefined ? whole : narrowTo(whole, series);
  const found = column === undefined ? null : rowsLabelled(table, column, labelColumns(table, false));
  if (!found) return { table, column };
  const namesField = series !== undefined || FIELD.test(table.names[found.column]);
  const names = table.names.map((name) => (namesField && /^_?value$/i.test(name) ? (column ?? name) : name));
  return { table: { ...found.table, names } };
}
