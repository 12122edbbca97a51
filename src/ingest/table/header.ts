import { InputError } from '../../units/input-error.js';
import { dateShape } from './date-cells.js';
import { readMeasure } from './measure.js';
import { isMissing, splitNumber } from './number-cells.js';
import { isValue } from './split-cells.js';
import type { Row } from './table.js';
import { isTimeName } from './time-cells.js';

type CellKind = 'number' | 'date' | 'text' | 'missing';

const DAMAGED = /^[+-]?(\d\S*|inf(inity)?|#.*[!?])$/i;

function kindOf(cell = ''): CellKind {
  return isMissing(cell) ? 'missing' : dateShape(cell) ? 'date' : splitNumber(cell) ? 'number' : 'text';
}

/** What most of a column's cells hold, the missing ones aside. */
export function columnKind(rows: Row[], column: number): CellKind {
  const tally = { missing: 0.5, number: 0, date: 0, text: 0 };
  for (let at = 0, seen = 0; at < rows.length && seen < 50; at++) {
    const kind = kindOf(rows[at].cells[column]);
    if (kind === 'missing') continue;
    tally[kind]++;
    seen++;
  }
  return (Object.keys(tally) as CellKind[]).reduce((most, kind) => (tally[kind] > tally[most] ? kind : most));
}

/** The number of cells up to the last that is filled. */
export function filledWidth(cells: string[]): number {
  return cells.findLastIndex((cell) => cell !== '') + 1;
}

function usualWidth(rows: Row[]): number {
  return rows.map(({ cells }) => cells.length).sort((a, b) => a - b)[rows.length >> 1];
}

/** The place of the first row of data, or -1. A damaged first row is data, so that it is reported and not skipped. */
function firstDataRow(rows: Row[], body: Row[]): number {
  const kinds = Array.from({ length: usualWidth(body) }, (_, column) => columnKind(body, column));
  const typed = kinds.flatMap((kind, column) => (kind === 'number' || kind === 'date' ? [column] : []));
  if (typed.length === 0) return rows.findIndex(({ cells }) => cells.some(isValue));
  const fits = ({ cells }: Row): boolean => typed.some((column) => kindOf(cells[column]) === kinds[column]);
  const blank = ({ cells }: Row): boolean => cells.every(isMissing) && !cells.includes('-');
  const clean = ({ cells }: Row): boolean =>
    cells.length >= kinds.length && typed.every((column) => [kinds[column], 'missing'].includes(kindOf(cells[column])));
  // pandas heads an unnamed series with `,0`.
  const isHeader = (row: Row): boolean =>
    (row === rows[0] && row.cells.join() === ',0' && rows[1]?.cells[0] !== '') ||
    typed.some((column) => kindOf(row.cells[column]) === 'text' && isTimeName(row.cells[column]));
  let first = rows.findIndex((row) => clean(row) && fits(row) && !isHeader(row));
  if (first < 0) first = rows.findIndex(fits);
  for (; first > 0; first--) {
    const above = rows[first - 1];
    const [cell] = above.cells;
    const underHeader = first > 1 && rows[first - 2].line === above.line - 1;
    const damaged = kinds.length === 1 && (DAMAGED.test(cell) || (underHeader && / \d[\d.,]{0,30}$/.test(cell)));
    if (!(damaged || blank(above) || (fits(above) && !isHeader(above)))) break;
  }
  return first;
}

function isUnitsRow({ cells }: Row): boolean {
  return cells.every(
    (cell) => isMissing(cell) || /^[([]?(utc|[mun]?s)[)\]]?$/i.test(cell) || readMeasure(unbracket(cell)),
  );
}

function unbracket(cell: string): string {
  return cell.replace(/^[([]|[)\]]$/g, '');
}

/**
 * Tells the rows of data from the titles, notes, header and units above them. `comments` are the lines among them that
 * began with `#`, the last of which may be the header.
 */
export function findHeader(rows: Row[], comments: Row[], spaced: boolean): { names: string[]; firstLine: number } {
  if (rows.length === 0) throw new InputError('the input is empty');
  const last = rows[rows.length - 1].cells;
  if (last.length > 1 && isTimeName(last[0]) && !last.some(isValue) && !rows.some(({ cells }) => isValue(cells[0])))
    throw new InputError('the table has a header but no rows of data; was the span of the export empty?');
  const body = rows.slice(-Math.max(2, Math.ceil(rows.length / 3)));
  const first = firstDataRow(rows, body);
  if (first < 0) throw new InputError('no row holds a number; is this a table of counts?');
  const width = usualWidth(rows.slice(first));
  const firstLine = rows[first].line;
  const comment = comments.filter(({ line, cells }) => line < firstLine && cells.length === width && width > 1);
  const above = first > 0 ? rows.slice(0, first) : comment;
  const hasUnits =
    above.length > 1 && isUnitsRow(above[above.length - 1]) && above[above.length - 2].cells.length >= width;
  const units = hasUnits ? above.pop()?.cells : undefined;
  const header = above.at(-1)?.cells ?? [];
  // A title is no header, and names with spaces in them cannot be matched to columns set apart by spaces.
  if (spaced ? header.length !== width : header.length < Math.min(2, width)) {
    return { names: Array<string>(width).fill(''), firstLine };
  }
  const names = header.map((name, at) =>
    isMissing(units?.[at] ?? '') ? name : `${name} (${unbracket(units?.[at] ?? '')})`,
  );
  return { names, firstLine };
}
