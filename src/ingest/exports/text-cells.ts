import { InputError } from '../../units/input-error.js';
import { FILE_LIMITS } from '../files/source.js';
import { splitRows } from '../table/split-cells.js';

export function words(text: string): string[] {
  return text.trim().split(/\s+/);
}

/** The cells of a line of CSV. */
export function csvCells(text: string, delimiter: string, line: number): string[] {
  const [{ cells }] = splitRows([{ line, cells: [text] }], delimiter);
  if (cells.length > FILE_LIMITS.columns) throw new InputError(`more than the limit of ${FILE_LIMITS.columns} columns`);
  return cells;
}

/** The delimiter of a CSV header, which a spreadsheet may have changed. */
export function delimiterOf(header: string): string {
  const count = (mark: string): number => header.split(mark).length;
  return [',', ';', '\t', '|'].reduce((most, mark) => (count(mark) > count(most) ? mark : most));
}

/** A row as wide as its header, where the two differ only in empty cells at the end. */
export function toWidth(cells: string[], width: number): string[] {
  if (cells.slice(width).some((cell) => cell !== '')) return cells;
  return Array.from({ length: width }, (_, column) => cells[column] ?? '');
}
