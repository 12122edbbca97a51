import type { Table } from '../table/table.js';

/** Takes the lines of a file in order, and gives each one's cells, or null for a line that is not data. */
export type RowReader = (text: string, line: number) => string[] | null;

/** A tool's own text layout. */
export interface TextLayout extends Omit<Table, 'head' | 'rows' | 'rowWord'> {
  /** Makes a reader that starts at the first line. */
  rowReader: () => RowReader;
}

/** One named series of [time, value] pairs. */
export interface NamedSeries extends Pick<Table, 'kind' | 'likely' | 'timesEndSlots' | 'computed'> {
  name: string;
  points: string[][];
  /** Such as `bit/s`. It overrules the name. */
  statedUnit?: string;
  /** Why this series cannot be used, for when it is the one chosen. */
  fault?: string;
}

export type Point = [series: string, time: string, value: string];

/** A tool's text that lists the points of named series, in any order. */
export interface PointLayout {
  /** Takes the lines of a file in order. */
  read: (text: string) => Point[];
  hintsOf?: (series: string) => Omit<NamedSeries, 'name' | 'points'>;
}

/**
 * What one tool exports, as text or as JSON. A reader gives null for input that is not its own, and throws an
 * `InputError` for input that is its own but cannot be used.
 */
export interface ExportFormat {
  /** For messages, such as `a Prometheus query_range reply`. */
  description: string;
  /** Takes the first lines. */
  readText?: (head: string[]) => TextLayout | null;
  readPoints?: (head: string[]) => PointLayout | null;
  readJson?: (document: unknown) => NamedSeries[] | null;
  /** The keys with which its JSON may begin, which tell a document on one line from a slot record. */
  firstKeys?: string[];
}
