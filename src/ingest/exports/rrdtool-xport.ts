import { z } from 'zod';
import { InputError } from '../../units/input-error.js';
import type { ExportFormat, NamedSeries, RowReader, TextLayout } from './format.js';
import { cell, listOf, parseOwn } from './json-cell.js';

const XPORT = z.object({
  meta: z.object({ start: z.number(), step: z.number().positive(), legend: listOf(z.string()) }),
  data: listOf(listOf(cell)),
});
/** An export's expressions may have made bits or totals of the rates that are stored. */
const HINTS = { likely: 'rates', timesEndSlots: true } as const;

/** With `--showtime`, each row begins with its time. */
function readJson(document: unknown): NamedSeries[] | null {
  const xport = parseOwn(XPORT, document, 'about');
  if (!xport) return null;
  const { start, step, legend } = xport.meta;
  const rows = xport.data.map((row, at) => (row.length > legend.length ? row : [String(start + at * step), ...row]));
  return legend.map((name, at) => ({
    name: name.trim(),
    // Made only for the series that are read.
    get points() {
      return rows.map((row) => [row[0], row[at + 1] ?? '']);
    },
    ...HINTS,
  }));
}

function contents(xml: string, tag: string): string[] {
  return [...xml.matchAll(new RegExp(`<${tag}>([^<]*)</`, 'g'))].map(([, text]) => text.trim());
}

/** The XML, which rrdtool writes with one row a line. */
function readText(head: string[]): TextLayout | null {
  if (!head.slice(0, 10).some((text) => text.trim() === '<xport>')) return null;
  const meta = head.filter((text) => !text.includes('<row>')).join('');
  const [start, step] = ['start', 'step'].map((tag) => Number(contents(meta, tag)[0]));
  if (!(start >= 0 && step > 0)) throw new InputError('this export states no start or no step');
  const rowReader = (): RowReader => {
    let rows = 0;
    return (text) => (text.includes('<row>') ? [String(start + step * rows++), ...contents(text, 'v\\d*')] : null);
  };
  return { names: ['timestamp', ...contents(meta, 'entry')], decimal: 'point', ...HINTS, rowReader };
}

export const rrdtoolXport: ExportFormat = {
  description: 'the output of rrdtool xport',
  firstKeys: ['about', 'meta'],
  readText,
  readJson,
};
