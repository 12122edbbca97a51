import { InputError } from '../../units/input-error.js';
import { FILE_LIMITS } from '../files/source.js';
import type { ExportFormat, TextLayout } from './format.js';

function between(text: string): string[] {
  const cells = text.split('|').map((cell) => cell.trim());
  return cells.slice(2).filter((cell) => cell !== '');
}

/** `tshark -q -z io,stat,N`. Its rows follow each other without gaps, and their times may be rounded, so those are not read. */
function readText(head: string[]): TextLayout | null {
  if (!head.some((text) => /^\| IO Statistics/.test(text))) return null;
  const interval = head.map((text) => /^\| Interval: +([\d.,]+) secs/.exec(text)?.[1]).find(Boolean);
  const stepMs = Number(`${interval?.replace(',', '.')}e3`);
  const titles = between(head.find((text) => /^\| (Interval|Time|Date and time) *\|/.test(text)) ?? '');
  if (!(stepMs > 0) || titles.length === 0 || titles.length > FILE_LIMITS.columns)
    throw new InputError('the heading of this io,stat table is damaged');
  // Each filter repeats the titles, and is numbered above them.
  const filterOf = (at: number): number => titles.slice(0, at + 1).filter((title) => title === titles[at]).length;
  const names = titles.map((title, at) => (new Set(titles).size < titles.length ? `${title} ${filterOf(at)}` : title));
  return {
    names,
    stepMs,
    kind: 'counts',
    rowReader: () => (text) => (/^\| *\d[^|]*\|.*\d/.test(text) ? between(text) : null),
  };
}

export const tshark: ExportFormat = { description: "tshark's io,stat table", readText };
