import type { Warning } from '../units/warning.js';

/** Users' text cannot move the cursor or recolour the terminal. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, '?');
}

export function shown(value: number | null, format: (value: number) => string): string {
  return value === null ? '-' : format(value);
}

/** Rows as lines, with their cells aligned. A row's last cell may run on. */
export function columns(rows: string[][]): string[] {
  const width = (column: number): number =>
    Math.max(...rows.map((row) => (column < row.length - 1 ? row[column].length : 0)));
  return rows.map((row) =>
    row
      .map((cell, column) => cell.padEnd(width(column)))
      .join('  ')
      .trimEnd(),
  );
}

export function warningLines(warnings: Warning[]): string[] {
  if (warnings.length === 0) return [];
  return ['', 'Warnings', ...warnings.map(({ code, message }) => printable(`  ${code}: ${message}`))];
}
