import { InputError } from '../../units/input-error.js';
import { FILE_LIMITS } from '../files/source.js';
import type { Table } from './table.js';

/** A tool's own layout, as tab-separated lines: `rewrite` gives null for a line that is not data. */
export interface ToolOutput extends Pick<Table, 'names' | 'kind' | 'unit' | 'stepMs' | 'timesEndSlots'> {
  rewrite: (text: string) => string | null;
}

function between(text: string): string[] {
  const cells = text.split('|').map((cell) => cell.trim());
  return cells.slice(2).filter((cell) => cell !== '');
}

/** `tshark -q -z io,stat,N`. Its rows follow each other without gaps, and their times may be rounded, so those are not read. */
function tshark(head: string[]): ToolOutput | null {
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
    rewrite: (text) => (/^\| *\d[^|]*\|.*\d/.test(text) ? between(text).join('\t') : null),
  };
}

const RRD_ROW = /^ *(\d{9,10}): +(?=\S)/;

/** `rrdtool fetch`: rates, each under the time at which its step ends. */
function rrdtool(head: string[]): ToolOutput | null {
  const first = head.findIndex((text) => RRD_ROW.test(text));
  if (first < 0) return null;
  const words = (text: string): string[] => text.trim().split(/\s+/);
  const width = words(head[first]).length - 1;
  if (width > FILE_LIMITS.columns) return null;
  const titles = head
    .slice(0, first)
    .map(words)
    .findLast((found) => found.length === width && found[0] !== '');
  const rewrite = (text: string): string | null =>
    /^[\s`]*$/.test(text) || words(text).join() === titles?.join()
      ? null
      : words(text.replace(RRD_ROW, '$1 ')).join('\t');
  const names = ['timestamp', ...(titles ?? Array<string>(width).fill(''))];
  return { names, kind: 'rates', unit: 'bytes', timesEndSlots: true, rewrite };
}

export function findToolOutput(head: string[]): ToolOutput | null {
  return tshark(head) ?? rrdtool(head.slice(0, 20));
}
