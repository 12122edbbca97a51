import { at, InputError } from '../../units/input-error.js';
import type { ReadOptions } from '../files/source.js';
import type { Columns } from './columns.js';
import { companionColumn, type CompanionColumn } from './companion-cells.js';
import { isFormulaError, isMissing } from './number-cells.js';
import { sortRows } from './sort-rows.js';
import type { Reading, Row, Table } from './table.js';
import { gapColumn, timeColumn, type TimeColumn } from './time-cells.js';
import { valueColumn, type ValueColumn } from './value-cells.js';
import { Movement } from './value-kind.js';

/** A table's chosen columns as numbers, oldest first. `head` is also the first batch of `all`. */
export interface Readings {
  time: TimeColumn | null;
  values: ValueColumn[];
  companions: CompanionColumn[];
  head: Reading[];
  all: AsyncIterable<Reading[]>;
}

const LIVE_ROWS = 12;

/** Whether a live pipe's first rows could yet turn out to be a counter's. */
function needsMore(rows: Reading[], timed: boolean, { live, values }: ReadOptions): boolean {
  if (rows.length < (timed ? 3 : 1)) return true;
  const movement = new Movement(rows);
  return live && !values && rows.length < LIVE_ROWS && movement.neverFell && !(movement.last < 1000);
}

function isOutOfOrder(rows: Reading[]): boolean {
  const falls = rows.filter(({ time }, index) => index > 0 && time < rows[index - 1].time).length;
  const rises = rows.filter(({ time }, index) => index > 0 && time > rows[index - 1].time).length;
  return falls > rises / 4;
}

export function timeCell({ cells }: Row, columns: Pick<Columns, 'time'>): string {
  return columns.time.map((column) => cells[column] ?? '').join(' ');
}

export function timeReader(
  table: Table,
  columns: Pick<Columns, 'time' | 'gaps'>,
  options: ReadOptions,
): TimeColumn | null {
  if (columns.time.length === 0) return null;
  const stamped = table.head.filter((row) => !isMissing(timeCell(row, columns).trim()));
  if (stamped.length === 0) throw new InputError('the column of times is empty');
  const cells = stamped.map((row) => timeCell(row, columns));
  return at(`${table.rowWord} ${stamped[0].line}`, () =>
    (columns.gaps ? gapColumn : timeColumn)(table.names[columns.time[0]], cells, options),
  );
}

export async function readReadings(table: Table, columns: Columns, options: ReadOptions): Promise<Readings> {
  const time = timeReader(table, columns, options);
  const isEmpty = ({ cells }: Row): boolean =>
    time ? cells.every(isMissing) : table.names.length > 1 && cells.every((cell) => cell === '');
  const values = columns.values.map((index) => valueColumn(table, index, columns.numeric, options));
  const companions = columns.companions.map((companion) => companionColumn(table, companion, columns.numeric, options));
  const wanted = [...values, ...companions];

  function toReadings(rows: Row[]): Reading[] {
    const readings: Reading[] = [];
    let line = 0;
    try {
      for (const row of rows) {
        line = row.line;
        if (isEmpty(row)) continue;
        if (columns.time.some((column) => isFormulaError(row.cells[column] ?? ''))) {
          options.warn(
            'unread-cell',
            `the time of ${table.rowWord} ${line} is a formula's error, so the row is missing`,
          );
          continue;
        }
        const read = wanted.map((column) => column.read(row.cells[column.index] ?? ''));
        readings.push({ line, time: time ? time.read(timeCell(row, columns)) : NaN, values: read });
      }
    } catch (error) {
      throw error instanceof InputError ? new InputError(`${table.rowWord} ${line}: ${error.message}`) : error;
    }
    return readings;
  }

  const lastHeadLine = table.head[table.head.length - 1].line;
  let reached = 0;
  async function* batches(): AsyncGenerator<Reading[]> {
    for await (const rows of table.rows) {
      reached = rows.at(-1)?.line ?? reached;
      yield toReadings(rows);
    }
  }
  const rest = batches();
  let head: Reading[] = [];
  while (reached < lastHeadLine || needsMore(head, time !== null, options)) {
    const next = await rest.next();
    if (next.done) break;
    for (const reading of next.value) head.push(reading);
  }
  if (head.length === 0) throw new InputError('the table has no rows of data');
  // A file that is newest first, or in no order, is read whole and sorted; any other streams.
  const sorted = isOutOfOrder(head) ? await sortRows(head, rest) : null;
  if (time) head = sorted?.next().value ?? head.sort((a, b) => a.time - b.time);
  async function* all(): AsyncGenerator<Reading[]> {
    yield head;
    yield* sorted ?? rest;
  }
  return { time, values, companions, head, all: all() };
}
