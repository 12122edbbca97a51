import { splitRows } from '../table/split-cells.js';

export function words(text: string): string[] {
  return text.trim().split(/\s+/);
}

/** The cells of a line of CSV. */
export function csvCells(text: string, delimiter: string, line: number): string[] {
  return splitRows([{ line, cells: [text] }], delimiter)[0].cells;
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
