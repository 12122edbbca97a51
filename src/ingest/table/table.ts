import type { Unit } from '../../units/quantity.js';
import type { ValueKind } from '../files/source.js';

export interface Row {
  line: number;
  cells: string[];
}

/** Named columns of text, and what their format says about them. */
export interface Table {
  /** Empty where a column has no name. */
  names: string[];
  /** The first rows, from which the way to read them all is worked out. */
  head: Row[];
  /** All rows, the head included, in batches. */
  rows: AsyncIterable<Row[]> | Row[][];
  /** What messages call a row. */
  rowWord: string;
  delimiter?: string;
  decimal?: 'point';
  /** What the format fixes, or only suggests. */
  kind?: ValueKind;
  likely?: ValueKind;
  unit?: Unit;
  /** By column: the unit that the format fixes, such as `KiB/s`, whatever the name says. */
  units?: (string | undefined)[];
  /** The unit that a note above the table gives to the columns whose names state none. */
  notedUnit?: string;
  /** The time between rows, where they carry no times. */
  stepMs?: number;
  /** A row's time is the end of its slot, not the start. */
  timesEndSlots?: boolean;
  /** The values came out of a query's function. */
  computed?: boolean;
}

/** A row in numbers. */
export interface Reading {
  line: number;
  /** In milliseconds from the time column's base; NaN in a table with no times. */
  time: number;
  /**
   * One for each chosen column and then each companion, in packets or bytes, or those a second. A bigint where a
   * double would lose digits.
   */
  values: (number | bigint)[];
}
