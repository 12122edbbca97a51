import type { Table } from '../table/table.js';

/** A tool's own text layout, as tab-separated lines: `rewrite` gives null for a line that is not data. */
export interface TextLayout extends Pick<Table, 'names' | 'kind' | 'unit' | 'stepMs' | 'timesEndSlots'> {
  rewrite: (text: string) => string | null;
}

/** One named series of [time, value] pairs. */
export interface NamedSeries extends Pick<Table, 'likely' | 'timesEndSlots' | 'computed'> {
  name: string;
  points: string[][];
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
  readJson?: (document: unknown) => NamedSeries[] | null;
  /** The keys with which its JSON may begin, which tell a document on one line from a slot record. */
  firstKeys?: string[];
}
