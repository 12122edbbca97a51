import type { ExportFormat, TextLayout } from './format.js';
import { words } from './text-cells.js';

const COUNTERS = /^\s*\d{9,10}(\s+-?\d+){2}\s*$/;
const RATES = /^\s*\d{9,10}(\s+\d+){4}\s*$/;

/**
 * The times of the rows of the finest step. A row holds the time back to the row below it. The first two are of the last
 * polls and lie off the grid, older ones are means of longer steps, and zeros pad the log back from its first poll.
 */
function finestRows(rows: number[][]): Set<number> {
  const spans = rows.map(([time], at) => time - (rows.at(at + 1) ?? [2 * time - (rows.at(at - 1)?.[0] ?? 0)])[0]);
  const early = spans.slice(2, 12).sort((a, b) => a - b);
  const step = early[early.length >> 2];
  const oldest = rows.findLastIndex((row) => row.slice(1).some((value) => value > 0));
  const isWhole = ([time]: number[], at: number): boolean =>
    spans[at] === step && (time - rows[2][0]) % step === 0 && (at <= oldest || oldest < 0);
  return new Set(rows.filter(isWhole).map(([time]) => time));
}

/** An MRTG log: a line of counters, and then mean and highest bytes a second, newest first. */
function readText(head: string[]): TextLayout | null {
  const filled = head.slice(0, 20).filter((text) => /^\s*\d/.test(text));
  if (filled.length < 4 || !COUNTERS.test(filled[0]) || !filled.slice(1, 4).every((text) => RATES.test(text)))
    return null;
  const times = finestRows(head.filter((text) => RATES.test(text)).map((text) => words(text).map(Number)));
  const cellsOf = (text: string): string[] | null => {
    if (text === filled[0] || !/^\s*\d/.test(text)) return null;
    // A damaged line is passed on, to be reported.
    return !RATES.test(text) || times.has(Number.parseInt(text)) ? words(text) : null;
  };
  return {
    names: ['timestamp', 'in', 'out', 'max in', 'max out'],
    units: [undefined, 'B/s', 'B/s', 'B/s', 'B/s'],
    kind: 'rates',
    timesEndSlots: true,
    rowReader: () => cellsOf,
  };
}

export const mrtg: ExportFormat = { description: 'an MRTG log', readText };
